"""How closely the units fit their items, and how well the grid follows the dissimilarities."""

import numpy as np

from dsom._base.team import Team, count_threads, row_chunks
from dsom._base.types import Floats, Indices, Reals
from dsom._data.validation import read_only
from dsom._grid import Grid
from dsom._kernels.matrix_scans import nearest_columns
from dsom._kernels.places import rank_nearest_dots
from dsom._model.fitted import FittedMap
from dsom._model.placing import to_units
from dsom._training.embedding.views import View
from dsom._training.layout import RankedPairs, draw_pairs, layout
from dsom._training.topology import Topology

N_NEAREST = 10
_SHUFFLES = 20


def medoid_error(matrix: Reals, labels: Indices, weights: Floats) -> float:
    shares, total = weights / weights.sum(), 0.0
    for unit in np.unique(labels):
        members = np.flatnonzero(labels == unit)
        total += min(
            (matrix[np.ix_(members[chunk], members)] * shares[members]).sum(axis=1).min()
            for chunk in row_chunks(len(members), len(members))
        )
    return float(total)


def topographic_errors(fitted: FittedMap, columns: Reals, units: Indices) -> Floats:
    """For each column, the share of its second nearest units that are not adjacent to its own."""
    distances = to_units(fitted, columns)
    distances[units, np.arange(len(units))] = np.inf
    second = distances == distances.min(axis=0)
    return (second & (fitted.grid.hops[:, units] > 1)).sum(axis=0) / second.sum(axis=0)


def nearest(
    matrix: Reals, count: int, n_jobs: int | None, selves: Indices | None = None
) -> Indices:
    """Each row's nearest columns, but for its own. Without ``selves`` the matrix is symmetric."""
    if selves is None:
        matrix, selves = matrix.T if matrix.flags.f_contiguous else matrix, np.arange(len(matrix))
    count = max(1, min(count, matrix.shape[1] - 1))
    with Team(count_threads(n_jobs)) as team:
        return nearest_columns(read_only(matrix), count, selves, team)


def hits(units: Indices, neighbours: Indices, hops: np.ndarray) -> Floats:
    """For each item on ``units``, the share of its ``neighbours``' units within a hop."""
    return (hops[units[:, None], neighbours] <= 1).mean(axis=1)


def shuffled_hits(units: Indices, neighbours: Indices, hops: np.ndarray) -> Floats:
    """The expected `hits` if the classes sat on random units."""
    together = (units[:, None] == neighbours).mean(axis=1)
    return together + (1 - together) * (hops == 1).sum() / max(1, hops.size - len(hops))


def hits_of_random_items(units: Indices, neighbours: Indices, hops: np.ndarray) -> Floats:
    """The expected `hits` if each item had another's neighbours. It is high where a few central
    items are near everything, as in noise of many dimensions."""
    sought = np.bincount(neighbours.ravel(), minlength=len(hops)) / neighbours.size
    return np.broadcast_to(sought, hops.shape).sum(axis=1, where=hops <= 1)[units]


def u_matrix(fitted: FittedMap) -> Floats:
    adjacent = fitted.grid.hops == 1
    return fitted.between_units.sum(axis=1, where=adjacent) / np.maximum(1, adjacent.sum(axis=1))


def shuffled_layout(pairs: RankedPairs, labels: Indices, topology: Topology) -> float:
    """The mean `layout` of the same classes on random units."""
    rng = np.random.default_rng(0)
    fewer = pairs.thinned(50_000)
    places = (rng.permutation(topology.n_units) for _ in range(_SHUFFLES))
    return float(np.mean([layout(fewer, place[labels], topology) for place in places]))


def agreement(labels: Indices, other_labels: Indices, grid: Grid) -> float:
    """The correlation between the δ of the same pairs on two maps; 0 if either is constant."""
    first, second = draw_pairs(np.ones(len(labels)))
    spans = [grid.distances[units[first], units[second]] for units in (labels, other_labels)]
    varied = len(first) > 0 and all(map(np.ptp, spans))
    return float(np.corrcoef(spans[0], spans[1])[0, 1]) if varied else 0.0


def dot_ranks(
    block: Reals, selves: Indices, own: Floats, places: Floats, view: View, n_jobs: int | None
) -> Floats:
    """For each row of the block, which lies at ``own`` among columns at ``places``: the share of
    its nearest dots that are among as many nearest items, ties included (recall); and its
    trustworthiness (Venna and Kaski, as in scikit-learn)."""
    n_items = block.shape[1] + int((selves < 0).any())
    count = dots_counted(n_items)
    nearer, ranks = np.empty((2, len(block), count), np.int64)
    spots = np.ascontiguousarray(own), np.ascontiguousarray(places.T), view.period
    with Team(count_threads(n_jobs)) as team:
        team.run(rank_nearest_dots, len(block), 8 * n_items, block, selves, *spots, nearer, ranks)
    worst = max(1, count * (2 * n_items - 3 * count - 1) / 2)
    penalties = np.maximum(ranks - count, 0).sum(axis=1) / worst
    return np.column_stack([(nearer < count).mean(axis=1), 1 - penalties])


def dots_counted(n_items: int) -> int:
    """Ten, but trustworthiness is defined only for fewer than half of the items."""
    return int(np.clip((n_items - 1) // 2, 1, N_NEAREST))


def layout_of_places(pairs: RankedPairs, places: Floats, view: View) -> float:
    """Spearman's correlation between dissimilarity and distance; 0 if either is constant."""
    spans = np.hypot(*view.wrapped(places[pairs.first] - places[pairs.second]).T)
    ranks = np.empty(len(spans))
    ranks[np.argsort(spans)] = np.arange(len(spans)) - (len(spans) - 1) / 2
    spread = np.sqrt(np.square(ranks).sum() * np.square(pairs.ranks).sum())
    return float((ranks * pairs.ranks).sum() / spread) if spread else 0.0
