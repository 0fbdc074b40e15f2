"""What each super-cluster is like."""

from typing import NamedTuple

import numpy as np

from dsom._base.team import row_chunks
from dsom._base.types import Floats, Indices, Reals
from dsom._measures.clusters import silhouettes
from dsom._training.classes import class_shares


class Profiles(NamedTuple):
    medoids: Indices  # -1 for a cluster that has none of these items
    spreads: Floats  # the mean dissimilarity to the medoid
    silhouettes: Floats


def profile_clusters(matrix: Reals, groups: Indices, weights: Floats, n_clusters: int) -> Profiles:
    """``groups`` has each item's cluster."""
    present, places = np.unique(groups, return_inverse=True)
    shares = class_shares(weights)
    shares = shares / np.bincount(places, shares)[places]
    members = np.argsort(places, kind="stable")
    starts = np.searchsorted(places[members], np.arange(len(present)))
    # Of a weight that counts copies, only one copy is the item itself.
    own_shares = shares / np.maximum(weights, 1) if (weights % 1 == 0).all() else shares
    to_own, widths = np.empty((2, len(groups)))
    for rows in row_chunks(*matrix.shape):
        weighted = matrix[rows].take(members, axis=1) * shares[members]
        to_groups = np.add.reduceat(weighted, starts, axis=1)
        to_own[rows] = to_groups[np.arange(len(to_groups)), places[rows]]
        widths[rows] = silhouettes(to_groups, places[rows], own_shares[rows])
    found = Profiles(np.full(n_clusters, -1), *np.full((2, n_clusters), np.nan))
    found.medoids[present] = medoids = np.lexsort((to_own, places))[starts]
    found.spreads[present] = to_own[medoids]
    found.silhouettes[present] = np.bincount(places, shares * widths)
    return found
