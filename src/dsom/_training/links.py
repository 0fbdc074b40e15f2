"""Links between near items, which a map should not stretch."""

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Floats, Reals
from dsom._kernels.neighbours import nearest_items
from dsom._kernels.swaps import Links

# By rank. They fall slowly, so that no one size of neighbourhood is favoured.
LINK_WEIGHTS = 1 / np.arange(6, 22) / (1 / np.arange(6, 22)).sum()


def link_neighbours(matrix: Reals, shares: Floats, strain: Reals, team: Team) -> Links:
    """Link each item to its nearest, its own copies aside."""
    items = np.arange(len(matrix))
    nearest = np.empty((len(items), len(LINK_WEIGHTS)), np.int64)
    team.run(nearest_items, len(items), len(items), matrix, 0.0, items, nearest)
    weights = (np.outer(shares, LINK_WEIGHTS) * (nearest != items[:, None])).ravel()
    ends = np.repeat(items, len(LINK_WEIGHTS)), nearest.ravel()
    both_ways = np.append(ends[0] * len(items) + ends[1], ends[1] * len(items) + ends[0])
    cells, link_of = np.unique(both_ways, return_inverse=True)
    return Links(
        np.searchsorted(cells, len(items) * np.arange(len(items) + 1)),
        (cells % len(items)).astype(np.uint32),
        np.bincount(link_of, np.tile(weights, 2)).astype(np.float32),
        strain,
    )
