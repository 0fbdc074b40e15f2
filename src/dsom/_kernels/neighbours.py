"""Each item's nearest other items."""

import numpy as np

from dsom._base.types import Indices, Reals
from dsom._kernels.jit import kernel
from dsom._kernels.lanes import load_double, lowest_lane


@kernel
def nearest_items(start: int, stop: int, matrix: Reals, beyond: float, found: Indices) -> None:
    """Fill ``found[i]`` with the items nearest to i of those farther than ``beyond``, in order,
    the lowest number first on a tie. Where there are too few, i itself fills the rest."""
    n_items, count = len(matrix), found.shape[1]
    distances = np.empty(count)
    for item in range(start, stop):
        distances[:], found[item] = np.inf, item
        for first in range(0, n_items, 8):
            limit = distances[count - 1]
            if (
                first + 8 <= n_items
                and lowest_lane(load_double(matrix, item * n_items + first)) >= limit
            ):
                continue
            for other in range(first, min(first + 8, n_items)):
                distance, place = matrix[item, other], count - 1
                if beyond < distance < distances[place] and other != item:
                    while place and distances[place - 1] > distance:
                        distances[place], found[item, place] = (
                            distances[place - 1],
                            found[item, place - 1],
                        )
                        place -= 1
                    distances[place], found[item, place] = distance, other
