"""Each item's nearest other items."""

import numpy as np

from dsom._base.types import Indices, Reals
from dsom._kernels.jit import kernel
from dsom._kernels.lanes import load_double, lowest_lane


@kernel
def nearest_items(
    start: int, stop: int, matrix: Reals, beyond: float, selves: Indices, found: Indices
) -> None:
    """Fill ``found[i]`` with the columns nearest to row i of those farther than ``beyond``, in
    order, the lowest first on a tie. ``selves[i]`` is left out, but fills what places remain."""
    n_items, count = matrix.shape[1], found.shape[1]
    distances = np.empty(count)
    for item in range(start, stop):
        for place in range(count):
            distances[place], found[item, place] = np.inf, selves[item]
        for first in range(0, n_items, 8):
            limit = distances[count - 1]
            if (
                first + 8 <= n_items
                and lowest_lane(load_double(matrix, item * n_items + first)) >= limit
            ):
                continue
            for other in range(first, min(first + 8, n_items)):
                distance, place = matrix[item, other], count - 1
                if beyond < distance < distances[place] and other != selves[item]:
                    while place and distances[place - 1] > distance:
                        distances[place], found[item, place] = (
                            distances[place - 1],
                            found[item, place - 1],
                        )
                        place -= 1
                    distances[place], found[item, place] = distance, other
