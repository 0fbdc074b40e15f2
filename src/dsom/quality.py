"""Measures of a fitted map.

Those that take ``d`` want the matrix the map was fitted on, in any form that ``fit`` accepts, and
weigh the items as ``fit`` did. None needs an N×N temporary.
"""

from collections.abc import Iterator
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from dsom._errors import InputError
from dsom._estimator import SOM
from dsom._frames import labelled_square
from dsom._kernels.neighbours import nearest_items
from dsom._team import Team, count_threads, row_chunks
from dsom._types import Floats, Indices, Reals
from dsom._validation import as_square, check_entries, read_only

__all__ = [
    "medoid_error",
    "neighbour_hits",
    "quantization_error",
    "super_clusters",
    "topographic_error",
    "u_matrix",
]


def quantization_error(som: SOM, d: ArrayLike) -> float:
    """The mean dissimilarity between an item and its unit. Lower is better."""
    own = [som._to_own_units(columns, units) for units, columns in _chunks(som, d)]
    return _mean(som, np.concatenate(own))


def topographic_error(som: SOM, d: ArrayLike) -> float:
    """The share of items whose second nearest unit is not adjacent to their own. Lower is better.

    Adjacent means one hop, across the seams of a torus too. Where several units tie for second,
    an item counts for the share of them that are not adjacent: the mean over random tie-breaks.
    """
    shares = []
    for units, columns in _chunks(som, d):
        to_units = som._to_units(columns)
        to_units[units, np.arange(len(units))] = np.inf
        second = to_units == to_units.min(axis=0)
        shares.append((second & (som.grid_.hops[:, units] > 1)).sum(axis=0) / second.sum(axis=0))
    return _mean(som, np.concatenate(shares))


def medoid_error(som: SOM, d: ArrayLike) -> float:
    """The mean dissimilarity between an item and the best member of its unit. Lower is better.

    It depends on the labels alone, so it can compare any two methods.
    """
    return _medoid_error(_training_matrix(som, d), som.labels_, som._weights)


def neighbour_hits(som: SOM, d: ArrayLike, n_neighbours: int = 10) -> float:
    """The share of each item's nearest other items that lie on the same or an adjacent unit.
    Higher is better. Of equally near items, the lowest numbers count."""
    if not isinstance(n_neighbours, Integral) or n_neighbours < 1:
        raise InputError(f"n_neighbours must be a whole number, 1 or more; got {n_neighbours!r}.")
    nearest = _nearest(_training_matrix(som, d), n_neighbours, som.n_jobs)
    return _mean(som, _hits(nearest, som.labels_, som.grid_.hops))


def u_matrix(som: SOM) -> Floats:
    """Each unit's mean dissimilarity to its adjacent units, shape (M,). Ridges part clusters."""
    som._require_fitted()
    adjacent = som.grid_.hops == 1
    return som._between_units.sum(axis=1, where=adjacent) / np.maximum(1, adjacent.sum(axis=1))


def super_clusters(som: SOM, n_clusters: int) -> Indices:
    """Group the units by average linkage on the dissimilarities between them, shape (M,).

    Groups are numbered from 0 in the order of their first unit. Only units with items are
    clustered, and an empty one joins the unit most like it, so that no group is empty.
    """
    from scipy.cluster.hierarchy import cut_tree, linkage
    from scipy.spatial.distance import squareform

    som._require_fitted()
    used = np.unique(som.labels_)
    if not isinstance(n_clusters, Integral) or not 1 <= n_clusters <= len(used):
        raise InputError(
            f"The number of clusters must be between 1 and {len(used)}, the units that hold "
            f"items; got {n_clusters!r}."
        )
    # Relational units of non-Euclidean data can be less than 0 apart.
    between = np.maximum(som._between_units[:, used], 0)
    groups = np.arange(len(used))
    if n_clusters < len(used):
        tree = linkage(squareform(between[used], checks=False), method="average")
        groups = cut_tree(tree, n_clusters).ravel()
    joined = groups[between.argmin(axis=1)]
    joined[used] = groups
    _, firsts = np.unique(joined, return_index=True)
    return np.argsort(np.argsort(firsts))[joined]


def _training_matrix(som: SOM, d: ArrayLike) -> Reals:
    som._require_fitted()
    values, names = labelled_square(d)
    matrix = as_square(values)
    if len(matrix) != som.n_features_in_:
        raise InputError(
            f"The map was fitted on {som.n_features_in_} items, but this matrix has "
            f"{len(matrix)}. Pass the training matrix."
        )
    if names and som.item_names_ and names != som.item_names_:
        raise InputError("This matrix has other labels or another order than the training matrix.")
    for chunk in row_chunks(*matrix.shape):
        check_entries(matrix[chunk], chunk.start)
    return matrix


def _chunks(som: SOM, d: ArrayLike) -> Iterator[tuple[Indices, Reals]]:
    for chunk, columns in som._chunks(_training_matrix(som, d)):
        yield som.labels_[chunk], columns


def _mean(som: SOM, values: Floats) -> float:
    return float(np.average(values, weights=som._weights / som._weights.max()))


def _medoid_error(matrix: Reals, labels: Indices, weights: Floats) -> float:
    shares, total = weights / weights.sum(), 0.0
    for unit in np.unique(labels):
        members = np.flatnonzero(labels == unit)
        total += min(
            (matrix[np.ix_(members[chunk], members)] * shares[members]).sum(axis=1).min()
            for chunk in row_chunks(len(members), len(members))
        )
    return float(total)


def _nearest(matrix: Reals, count: int, n_jobs: int | None) -> Indices:
    n_items = len(matrix)
    rows = read_only(matrix.T if matrix.flags.f_contiguous else matrix)
    nearest = np.empty((n_items, max(1, min(count, n_items - 1))), np.int64)
    with Team(count_threads(n_jobs)) as team:
        team.run(nearest_items, n_items, n_items + count**2, rows, -1.0, nearest)
    return nearest


def _hits(nearest: Indices, labels: Indices, hops: np.ndarray) -> Floats:
    return (hops[labels[:, None], labels[nearest]] <= 1).mean(axis=1)
