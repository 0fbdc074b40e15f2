"""Super-clusters: a tree over the units, and its cuts."""

from numbers import Integral
from typing import NamedTuple

import numpy as np

from dsom._base.errors import InputError
from dsom._base.types import Floats, Indices
from dsom._measures.linkage import class_links, neighbour_linkage, ward_linkage
from dsom._model.fitted import FittedMap
from dsom._training.class_pairs import class_shares, squared_gaps


class Tree(NamedTuple):
    leaves: Indices  # the units that hold items
    merges: Floats  # scipy's linkage matrix over them
    leaf_of: Indices  # [u]: the leaf that unit u is, or if it is empty the one most like it
    follows_shapes: bool = False  # so that a group need not be compact


class LeafClasses(NamedTuple):
    """The classes of the leaves."""

    counts: Indices
    sizes: Floats  # by weight, 1 to an item on average
    mean: Floats
    rms: Floats


def build_tree(fitted: FittedMap, linkage: str = "ward") -> Tree:
    if linkage not in ("ward", "average", "neighbours"):
        raise InputError(f"linkage must be 'ward', 'average' or 'neighbours'; got {linkage!r}.")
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
    _, sizes, mean, rms = leaf_classes(fitted, leaves)
    if linkage == "neighbours":
        return Tree(leaves, neighbour_linkage(class_links(sizes, mean, rms)), leaf_of, True)
    scale = rms.max() or 1.0
    merges = ward_linkage(squared_gaps(rms / scale), sizes)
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


def leaf_classes(fitted: FittedMap, leaves: Indices) -> LeafClasses:
    shares = class_shares(fitted.weights)
    sizes = np.bincount(fitted.labels, shares / shares.mean())[leaves].astype(np.float64)
    mean, rms = (table[np.ix_(leaves, leaves)] for table in fitted.class_table)
    return LeafClasses(np.bincount(fitted.labels)[leaves], sizes, mean, rms)
