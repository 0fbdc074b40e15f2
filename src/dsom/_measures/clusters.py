"""Super-clusters: how good each cut of the tree is, which to take, and what each is like."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from dsom._base.team import row_chunks
from dsom._base.types import Floats, Indices, Reals
from dsom._measures.hierarchy import LeafClasses, Tree, build_tree, cut, leaf_classes
from dsom._model.fitted import FittedMap
from dsom._training.class_pairs import class_shares

_MOST_TRIED, _MOST_COMPARED = 50, 200
# With fewer classes to a cluster, a cut scores well merely because classes were made to be tight.
_LEAST_CLASSES = 4
_MOST_REGIONS = 20
# Kaufman and Rousseeuw's bound for "no substantial structure".
_LEAST_SILHOUETTE = 0.25
# Slices of one cloud have a fair silhouette too. But it is about that of any finer slicing, and
# they are about as dense at the cut as within.
_LEAST_PROMINENCE = 1.55
_LEAST_ISOLATION = 1.45
# Where no silhouette vouches for them, every cluster must be an island.
_LEAST_ISOLATION_OF_SHAPES = 1.6


class ClusterCount(NamedTuple):
    n_clusters: int
    score: float
    clear: bool
    by_gaps_alone: bool = False

    def sentence(self) -> str:
        if self.by_gaps_alone:
            return (
                f"The items fall into {self.n_clusters} clusters with gaps between them. They are "
                f"not compact, so their silhouette ({self.score:.2f}) says little."
            )
        if self.clear:
            return f"The items fall into {self.n_clusters} clusters (silhouette {self.score:.2f})."
        return (
            f"There is no clear grouping. The best cut has {self.n_clusters} clusters (silhouette "
            f"{self.score:.2f}), but they merge into each other: read them as regions, not kinds."
        )


def super_clusters(fitted: FittedMap, n_clusters: Any, linkage: str) -> Indices:
    tree = build_tree(fitted, linkage)
    if isinstance(n_clusters, str) and n_clusters == "auto":
        choice = choose_count(fitted, tree)
        if not choice.clear:
            warnings.warn(choice.sentence(), stacklevel=3)
        n_clusters = choice.n_clusters
    return cut(tree, n_clusters)


def scores(fitted: FittedMap, tree: Tree) -> dict[int, float]:
    """The mean silhouette for each number of clusters, taking each item as typical of its class."""
    return _scores(leaf_classes(fitted, tree.leaves), tree)


def _scores(classes: LeafClasses, tree: Tree) -> dict[int, float]:
    most = min(_MOST_TRIED, len(tree.leaves))
    finest = cut(tree, most)[tree.leaves]
    # Every coarser cut joins these groups, so the M×M table is read once.
    to_finest, sizes = _merge(classes.mean, classes.sizes, finest)
    firsts, found = np.unique(finest, return_index=True)[1], {}
    for n_clusters in range(2, most + 1):
        groups = cut(tree, n_clusters)[tree.leaves]
        found[n_clusters] = _score(classes, _merge(to_finest, sizes, groups[firsts])[0], groups)
    return found


def _merge(means: Floats, sizes: Floats, groups: Indices) -> tuple[Floats, Floats]:
    """From the mean dissimilarities of parts (rows), those of groups of parts; and their sizes."""
    totals = np.bincount(groups, sizes).astype(np.float64)
    shares = sizes / totals[groups]
    rows = [
        np.einsum("p,pl->l", shares[groups == g], means[groups == g]) for g in range(len(totals))
    ]
    return np.array(rows), totals


def _score(classes: LeafClasses, from_groups: Floats, groups: Indices) -> float:
    own_shares = 1 / np.bincount(groups, classes.counts)[groups]
    return float(np.average(silhouettes(from_groups.T, groups, own_shares), weights=classes.sizes))


def silhouettes(to_groups: Floats, groups: Indices, own_share: Floats) -> Floats:
    """Rousseeuw's widths, from each row's mean dissimilarity to each group. That to its own group
    includes itself, with ``own_share`` of the weight; a row that is its whole group scores 0."""
    own = np.arange(to_groups.shape[1]) == groups[:, None]
    alone = own_share > 1 - 1e-12
    inside = to_groups[own] / np.where(alone, 1.0, 1 - own_share)
    outside = to_groups.min(axis=1, where=~own, initial=np.inf)
    larger = np.maximum(inside, outside)
    defined = ~alone & (larger > 0) & (larger < np.inf)
    return np.divide(outside - inside, larger, out=np.zeros(len(groups)), where=defined)


def choose_count(fitted: FittedMap, tree: Tree) -> ClusterCount:
    classes, n_leaves = leaf_classes(fitted, tree.leaves), len(tree.leaves)
    found = _scores(classes, tree)
    if not found:
        return ClusterCount(1, 0.0, False)
    finest = _score(classes, classes.mean, np.arange(n_leaves))
    best = max(found, key=found.__getitem__)
    if found[best] > _LEAST_SILHOUETTE and 1 - finest > _LEAST_PROMINENCE * (1 - found[best]):
        return ClusterCount(best, found[best], True)
    most = max(2, min(_MOST_REGIONS, n_leaves // _LEAST_CLASSES))
    coarse = max(range(2, most + 1), key=found.__getitem__)
    by_distance = np.argsort(classes.mean, axis=1, kind="stable")

    def isolation(count: int) -> tuple[Floats, Floats]:
        return _isolation(classes, by_distance, cut(tree, count)[tree.leaves])

    for count in (best, coarse):
        fair = found[count] > _LEAST_SILHOUETTE and count * _LEAST_CLASSES <= n_leaves
        if fair and _median(*isolation(count)) > _LEAST_ISOLATION:
            return ClusterCount(count, found[count], True)
    for count in range(most, 1, -1) if tree.follows_shapes else ():
        fair = count * _LEAST_CLASSES <= n_leaves
        if fair and isolation(count)[0].min() > _LEAST_ISOLATION_OF_SHAPES:
            return ClusterCount(count, found[count], True, by_gaps_alone=True)
    return ClusterCount(coarse, found[coarse], False)


def _isolation(
    classes: LeafClasses, by_distance: Indices, groups: Indices
) -> tuple[Floats, Floats]:
    """How many times longer the easiest step out of each cluster is than a usual step within it;
    and their sizes. As in HDBSCAN, no step is shorter than either end's reach to its neighbours."""
    sizes, mean = classes.sizes, classes.mean
    totals = np.bincount(groups, sizes).astype(np.float64)
    enough = np.minimum(max(0.03, 2.5 / len(sizes)) * sizes.sum(), totals[groups] / 2)
    rank = (sizes[by_distance].cumsum(axis=1) < enough[:, None]).sum(axis=1)
    rows = np.arange(len(sizes))
    reach = mean[rows, by_distance[rows, rank]]
    steps = np.maximum(mean, np.maximum.outer(reach, reach))
    ways_out = steps.min(axis=1, where=groups[:, None] != groups, initial=np.inf)
    ratios = np.empty(len(totals))
    for group in range(len(totals)):
        inside = groups == group
        usual = _median(reach[inside], sizes[inside])
        ratios[group] = ways_out[inside].min() / usual if usual else np.inf
    return ratios, totals


def _median(values: Floats, weights: Floats) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


class ClusterSummaries(NamedTuple):
    medoids: Indices  # -1 for a cluster that has none of these items
    spreads: Floats  # the mean dissimilarity to the medoid
    silhouettes: Floats


def means_to_classes(matrix: Reals, labels: Indices, weights: Floats, n_classes: int) -> Floats:
    """[i, c]: the mean dissimilarity of item i to the items of class c, or 0 if it has none."""
    shares, members = class_shares(weights), np.argsort(labels, kind="stable")
    shares = (shares / np.bincount(labels, shares)[labels])[members]
    present, starts = np.unique(labels[members], return_index=True)
    means = np.zeros((len(labels), n_classes))
    for rows in row_chunks(len(matrix), 64 * len(matrix)):  # small enough for the cache
        means[rows, present] = np.add.reduceat(
            matrix[rows].take(members, axis=1) * shares, starts, 1
        )
    return means


def summarise_clusters(
    to_classes: Reals, labels: Indices, weights: Floats, cluster_of: Indices
) -> ClusterSummaries:
    """From `means_to_classes`. ``cluster_of`` has the cluster of each class."""
    n_clusters, shares = int(cluster_of.max()) + 1, class_shares(weights)
    present, places = np.unique(cluster_of[labels], return_inverse=True)
    used, first_member = np.unique(labels, return_index=True)
    sizes = np.bincount(labels, shares)[used].astype(np.float64)
    to_groups, totals = _merge(to_classes.T[used], sizes, places[first_member])
    shares = shares / totals[places]
    # Of a weight that counts copies, only one copy is the item itself.
    own_shares = shares / np.maximum(weights, 1) if (weights % 1 == 0).all() else shares
    to_own = to_groups[places, np.arange(len(labels))]
    starts = np.searchsorted(np.sort(places), np.arange(len(present)))
    found = ClusterSummaries(np.full(n_clusters, -1), *np.full((2, n_clusters), np.nan))
    found.medoids[present] = medoids = np.lexsort((to_own, places))[starts]
    found.spreads[present] = to_own[medoids]
    widths = silhouettes(to_groups.T, places, own_shares)
    found.silhouettes[present] = np.bincount(places, shares * widths)
    return found


def central_unit(fitted: FittedMap, sizes: Floats, units: Indices) -> int:
    """The one of these whose prototype is nearest to those of the others, by their ``sizes``."""
    units = units[sizes[units] > 0] if sizes[units].any() else units
    others = units[:: 1 + len(units) // _MOST_COMPARED]
    return int(units[(fitted.between_units[np.ix_(units, others)] * sizes[others]).sum(1).argmin()])


def is_grouped(fitted: FittedMap, tree: Tree) -> bool:
    """Whether there are clear groups, by this tree or else by the gaps between neighbours."""
    if choose_count(fitted, tree).clear:
        return True
    return not tree.follows_shapes and choose_count(fitted, build_tree(fitted, "neighbours")).clear
