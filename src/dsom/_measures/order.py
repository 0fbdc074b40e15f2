"""How well the places on the grid follow the dissimilarities."""

import numpy as np

from dsom._base.team import Team, count_threads
from dsom._base.types import Floats, Indices, Reals
from dsom._data.validation import read_only
from dsom._kernels.neighbours import nearest_items
from dsom._measures.errors import weighted_mean
from dsom._model.fitted import FittedMap
from dsom._model.placing import runs_of_rows, to_units


def topographic_error(fitted: FittedMap, matrix: Reals) -> float:
    shares = []
    for chunk, columns in runs_of_rows(matrix, fitted.references):
        units, distances = fitted.labels[chunk], to_units(fitted, columns)
        distances[units, np.arange(len(units))] = np.inf
        second = distances == distances.min(axis=0)
        shares.append((second & (fitted.grid.hops[:, units] > 1)).sum(axis=0) / second.sum(axis=0))
    return weighted_mean(np.concatenate(shares), fitted.weights)


def neighbour_hits(fitted: FittedMap, matrix: Reals, count: int, n_jobs: int | None) -> float:
    shares = hits(nearest(matrix, count, n_jobs), fitted.labels, fitted.grid.hops)
    return weighted_mean(shares, fitted.weights)


def nearest(matrix: Reals, count: int, n_jobs: int | None) -> Indices:
    n_items = len(matrix)
    rows = read_only(matrix.T if matrix.flags.f_contiguous else matrix)
    found = np.empty((n_items, max(1, min(count, n_items - 1))), np.int64)
    with Team(count_threads(n_jobs)) as team:
        team.run(nearest_items, n_items, n_items + count**2, rows, -1.0, found)
    return found


def hits(neighbours: Indices, labels: Indices, hops: np.ndarray) -> Floats:
    return (hops[labels[:, None], labels[neighbours]] <= 1).mean(axis=1)


def shuffled_hits(neighbours: Indices, labels: Indices, hops: np.ndarray) -> Floats:
    """The expected `hits` if the classes sat on random units."""
    together = (labels[:, None] == labels[neighbours]).mean(axis=1)
    return together + (1 - together) * (hops == 1).sum() / max(1, hops.size - len(hops))


def hits_of_strangers(neighbours: Indices, labels: Indices, hops: np.ndarray) -> Floats:
    """The expected `hits` if each item had another's neighbours. It is high where a few central
    items are near everything, as in noise of many dimensions."""
    sought = np.bincount(labels[neighbours].ravel(), minlength=len(hops)) / neighbours.size
    return np.broadcast_to(sought, hops.shape).sum(axis=1, where=hops <= 1)[labels]


def u_matrix(fitted: FittedMap) -> Floats:
    adjacent = fitted.grid.hops == 1
    return fitted.between_units.sum(axis=1, where=adjacent) / np.maximum(1, adjacent.sum(axis=1))
