"""Super-clusters: a tree over the units, its cuts, and the choice among them."""

import warnings
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from dsom._base.errors import InputError
from dsom._base.types import Floats, Indices
from dsom._measures.ward import ward_linkage
from dsom._model.fitted import FittedMap
from dsom._training.classes import ClassPairs, class_shares

_MOST_TRIED = 50
# Kaufman and Rousseeuw's bound for "no substantial structure".
_LEAST_SILHOUETTE = 0.25
# Slices of one cloud have a fair silhouette too, but are about as dense at the cut as within.
_LEAST_ISOLATION = 1.4


class Tree(NamedTuple):
    leaves: Indices  # the units that hold items
    merges: Floats  # scipy's linkage matrix over them
    leaf_of: Indices  # [u]: the leaf that unit u is, or if it is empty the one most like it


class Choice(NamedTuple):
    n_clusters: int
    score: float
    clear: bool

    def sentence(self) -> str:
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


def build_tree(fitted: FittedMap, linkage: str = "ward") -> Tree:
    if linkage not in ("ward", "average"):
        raise InputError(f"linkage must be 'ward' or 'average'; got {linkage!r}.")
    leaves = np.unique(fitted.labels)
    # Relational units of non-Euclidean data can be less than 0 apart.
    between = np.maximum(fitted.between_units[:, leaves], 0)
    leaf_of = between.argmin(axis=1)
    leaf_of[leaves] = np.arange(len(leaves))
    if len(leaves) == 1:
        return Tree(leaves, np.empty((0, 4)), leaf_of)
    if linkage == "average":
        from scipy.cluster import hierarchy

        condensed = between[leaves][np.triu_indices(len(leaves), 1)]
        return Tree(leaves, hierarchy.linkage(condensed, method="average"), leaf_of)
    sizes, (_, rms) = _classes(fitted, leaves)
    scale = rms.max() or 1.0
    squares = np.square(rms / scale)
    merges = ward_linkage(squares - np.add.outer(*[squares.diagonal()] * 2) / 2, sizes)
    merges[:, 2] *= scale
    return Tree(leaves, merges, leaf_of)


def cut(tree: Tree, n_clusters: int) -> Indices:
    """Each unit's group before the last merges, numbered in the order of their first unit."""
    n_leaves = len(tree.leaves)
    if not isinstance(n_clusters, Integral) or not 1 <= n_clusters <= n_leaves:
        raise InputError(
            f"The number of clusters must be 'auto', or between 1 and {n_leaves}, the units that "
            f"hold items; got {n_clusters!r}."
        )
    roots = list(range(2 * n_leaves - 1))
    children = tree.merges[: n_leaves - n_clusters, :2].astype(np.int64).tolist()
    for step, (left, right) in reversed(list(enumerate(children))):
        roots[left] = roots[right] = roots[n_leaves + step]
    _, firsts, groups = np.unique(
        np.take(roots, tree.leaf_of), return_index=True, return_inverse=True
    )
    return np.argsort(np.argsort(firsts))[groups]


def scores(fitted: FittedMap, tree: Tree) -> dict[int, float]:
    """The mean silhouette for each number of clusters, taking each item as typical of its class."""
    sizes, (mean, _) = _classes(fitted, tree.leaves)
    counts = np.bincount(fitted.labels)[tree.leaves]
    most = min(_MOST_TRIED, len(sizes))
    finest = cut(tree, most)[tree.leaves]
    sums = mean @ (np.eye(most)[finest] * (sizes / sizes.max())[:, None])
    found = {}
    for n_clusters in range(2, most + 1):
        groups = cut(tree, n_clusters)[tree.leaves]
        joining = np.zeros((most, n_clusters))
        joining[finest, groups] = 1.0
        to_groups = sums @ joining / np.bincount(groups, sizes / sizes.max())
        members = np.bincount(groups, counts)[groups]
        widths = silhouettes(to_groups, groups, 1 / members)
        found[n_clusters] = float(np.average(widths, weights=sizes))
    return found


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


def choose_count(fitted: FittedMap, tree: Tree) -> Choice:
    found = scores(fitted, tree)
    if not found:
        return Choice(1, 0.0, False)
    best = max(found, key=found.__getitem__)
    clear = found[best] > _LEAST_SILHOUETTE and isolation(fitted, tree, best) > _LEAST_ISOLATION
    return Choice(best, found[best], bool(clear))


def isolation(fitted: FittedMap, tree: Tree, n_clusters: int) -> float:
    """How many times longer the easiest step out of a cluster is than a usual step within it, for
    the median item. As in HDBSCAN, no step is shorter than either end's reach to its neighbours."""
    sizes, (mean, _) = _classes(fitted, tree.leaves)
    groups = cut(tree, n_clusters)[tree.leaves]
    by_distance = np.argsort(mean, axis=1, kind="stable")
    totals = np.bincount(groups, sizes).astype(np.float64)
    enough = np.minimum(max(0.03, 2.5 / len(sizes)) * sizes.sum(), totals[groups] / 2)
    rank = (sizes[by_distance].cumsum(axis=1) < enough[:, None]).sum(axis=1)
    classes = np.arange(len(sizes))
    reach = mean[classes, by_distance[classes, rank]]
    steps = np.maximum(mean, np.maximum.outer(reach, reach))
    ways_out = steps.min(axis=1, where=groups[:, None] != groups, initial=np.inf)
    ratios = np.empty(n_clusters)
    for group in range(n_clusters):
        inside = groups == group
        usual = _median(reach[inside], sizes[inside])
        ratios[group] = ways_out[inside].min() / usual if usual else np.inf
    return _median(ratios, totals)


def _median(values: Floats, weights: Floats) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


def _classes(fitted: FittedMap, leaves: Indices) -> tuple[Floats, ClassPairs]:
    """The sizes and the pairs of these classes. Format 1 has only their units to go by."""
    shares = class_shares(fitted.weights)
    sizes = np.bincount(fitted.labels, shares / shares.mean())[leaves].astype(np.float64)
    pairs = fitted.class_pairs
    if pairs is None:
        between = np.maximum(fitted.between_units, 0)
        pairs = ClassPairs(*[between if fitted.means is None else np.sqrt(between)] * 2)
    return sizes, ClassPairs._make(table[np.ix_(leaves, leaves)] for table in pairs)
