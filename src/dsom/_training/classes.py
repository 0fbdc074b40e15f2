"""What the matrix says about whole classes, in M×M numbers that outlive it."""

from typing import NamedTuple

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Floats, Indices, Reals
from dsom._kernels.classes import sum_blocks

# A class is cut into blocks of rows, so that one huge class is shared out and can be interrupted.
_BLOCK = 256


class ClassPairs(NamedTuple):
    """[u, v]: over the pairs of an item of u and an item of v, an item with itself included."""

    mean: Floats
    rms: Floats  # the root of the mean square, which cannot overflow as the square could


def class_shares(weights: Floats) -> Floats:
    """Weights up to 1. None is quite 0, so that every class with items has a mean."""
    return np.maximum(weights / weights.max(), 1e-30)


def class_pairs(
    matrix: Reals, labels: Indices, weights: Floats, n_units: int, team: Team
) -> ClassPairs:
    """One pass over the matrix. An empty class is at 0 from all."""
    shares, members = class_shares(weights), np.argsort(labels, kind="stable")
    used, firsts = np.unique(labels[members], return_index=True)
    edges = np.union1d(firsts, np.append(np.arange(0, len(labels), _BLOCK), len(labels)))
    found = np.empty((2, len(edges) - 1, n_units))
    largest = float(matrix[0].max()) or 1.0
    for scale in (1 / max(largest, 1e-300), 1e-150 if largest > 1e-100 else 1.0):
        found[:] = 0.0
        team.run(
            sum_blocks, len(edges) - 1, len(labels) ** 2 / (len(edges) - 1),
            matrix, members, edges, labels.astype(np.uint16), shares, scale, found,
        )  # fmt: skip
        if np.isfinite(found).all():  # or else other rows dwarf the first
            break
    sizes = np.bincount(labels, shares, n_units)
    sizes[sizes == 0] = 1.0
    means = np.zeros((2, n_units, n_units))
    means[:, used] = np.add.reduceat(found, np.searchsorted(edges, firsts), axis=1)
    means /= np.outer(sizes, sizes)
    mean, square = (np.maximum(table, table.T) for table in means)  # equal but for rounding
    return ClassPairs(mean / scale, np.sqrt(square) / scale)
