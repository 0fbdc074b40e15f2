"""Groups of units."""

from numbers import Integral

import numpy as np

from dsom._base.errors import InputError
from dsom._base.types import Indices
from dsom._model.fitted import FittedMap


def super_clusters(fitted: FittedMap, n_clusters: int) -> Indices:
    from scipy.cluster.hierarchy import cut_tree, linkage
    from scipy.spatial.distance import squareform

    used = np.unique(fitted.labels)
    if not isinstance(n_clusters, Integral) or not 1 <= n_clusters <= len(used):
        raise InputError(
            f"The number of clusters must be between 1 and {len(used)}, the units that hold "
            f"items; got {n_clusters!r}."
        )
    # Relational units of non-Euclidean data can be less than 0 apart.
    between = np.maximum(fitted.between_units[:, used], 0)
    groups = np.arange(len(used))
    if n_clusters < len(used):
        tree = linkage(squareform(between[used], checks=False), method="average")
        groups = cut_tree(tree, n_clusters).ravel()
    joined = groups[between.argmin(axis=1)]
    joined[used] = groups
    _, firsts = np.unique(joined, return_index=True)
    return np.argsort(np.argsort(firsts))[joined]
