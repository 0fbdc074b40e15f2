"""How closely the units fit their items."""

import numpy as np

from dsom._base.team import row_chunks
from dsom._base.types import Floats, Indices, Reals


def weighted_mean(values: Floats, weights: Floats) -> float:
    return float(np.average(values, weights=weights / weights.max()))


def medoid_error(matrix: Reals, labels: Indices, weights: Floats) -> float:
    shares, total = weights / weights.sum(), 0.0
    for unit in np.unique(labels):
        members = np.flatnonzero(labels == unit)
        total += min(
            (matrix[np.ix_(members[chunk], members)] * shares[members]).sum(axis=1).min()
            for chunk in row_chunks(len(members), len(members))
        )
    return float(total)
