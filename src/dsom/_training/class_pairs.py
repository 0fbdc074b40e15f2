"""What the matrix says about whole classes, in M×M numbers that outlive it."""

from typing import NamedTuple

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Floats, Indices, Reals
from dsom._kernels.matrix_scans import sum_blocks

# A class is cut into blocks of rows, so that one huge class is shared out and can be interrupted.
_BLOCK = 256
_STRIP = 32  # rows of the result that stay in the cache


class ClassPairs(NamedTuple):
    """[u, v]: over the pairs of an item of u and an item of v, an item with itself included."""

    mean: Floats
    rms: Floats  # the root of the mean square, which cannot overflow as the square could


def class_shares(weights: Floats) -> Floats:
    """Weights up to 1. None is quite 0, so that every class with items has a mean."""
    return np.maximum(weights / weights.max(), 1e-30)


def squared_gaps(rms: Floats) -> Floats:
    """Between the centres of classes, if the dissimilarities are Euclidean distances."""
    squares = np.square(rms)
    return squares - np.add.outer(*[squares.diagonal()] * 2) / 2


def class_pairs(
    matrix: Reals, labels: Indices, weights: Floats, n_units: int, team: Team
) -> ClassPairs:
    """One pass over the matrix. An empty class is at 0 from all."""
    shares, members = class_shares(weights), np.argsort(labels, kind="stable")
    firsts = np.searchsorted(labels[members], np.unique(labels))
    edges = np.union1d(firsts, np.append(np.arange(0, len(labels), _BLOCK), len(labels)))
    # The first block of a class is summed in the row of that class, and the others in spare rows.
    rows, later = labels[members[edges[:-1]]].astype(np.int64), ~np.isin(edges[:-1], firsts)
    owners = rows[later]
    rows[later] = n_units + np.arange(len(owners))
    largest = float(matrix[0].max()) or 1.0
    for scale in (1 / max(largest, 1e-300), 1e-150 if largest > 1e-100 else 1.0):
        found = np.zeros((2, n_units + len(owners), n_units))
        team.run(
            sum_blocks, len(rows), len(labels) ** 2 / len(rows),
            matrix, members, edges, rows, labels.astype(np.uint16), shares, scale, found,
        )  # fmt: skip
        if np.isfinite(found[1].max()):  # or else other rows dwarf the first
            break
    for row, owner in enumerate(owners, n_units):
        found[:, owner] += found[:, row]
    sizes = np.bincount(labels, shares, n_units)
    sizes[sizes == 0] = 1.0
    mean, rms = np.empty((2, n_units, n_units))

    def average(start: int, stop: int) -> None:
        for top in range(start, stop, _STRIP):
            strip = slice(top, min(top + _STRIP, stop))
            # The two directions are equal but for rounding.
            both = np.maximum(found[:, strip], found[:, :n_units, strip].transpose(0, 2, 1))
            both /= np.outer(sizes[strip], sizes)
            mean[strip], rms[strip] = both[0] / scale, np.sqrt(both[1]) / scale

    team.run(average, n_units, 4 * n_units)
    return ClassPairs(mean, rms)
