"""Sums of dissimilarities between whole classes."""

import numpy as np

from dsom._base.types import Floats, Indices, Reals, Units
from dsom._kernels.jit import kernel


@kernel
def sum_blocks(
    start: int,
    stop: int,
    matrix: Reals,
    members: Indices,
    edges: Indices,
    rows: Indices,
    labels: Units,
    shares: Floats,
    scale: float,
    found: Floats,
) -> None:
    """Block b is the items ``members[edges[b] : edges[b + 1]]``. Add to ``found[:, rows[b], v]``
    the weighted sums of d and of d² from it to class v, where d is multiplied by ``scale``."""
    plain, squares = np.empty(len(labels)), np.empty(len(labels))
    for block in range(start, stop):
        for k in range(len(labels)):
            plain[k] = squares[k] = 0.0
        for item in members[edges[block] : edges[block + 1]]:
            row, share = matrix[item], shares[item]
            for k in range(len(labels)):
                value = scale * row[k]
                plain[k] += share * value
                squares[k] += share * value * value
        for k in range(len(labels)):
            found[0, rows[block], labels[k]] += shares[k] * plain[k]
            found[1, rows[block], labels[k]] += shares[k] * squares[k]
