"""Put like candidates in one tile, so that the tile's minima make a close bound."""

import numpy as np

from dsom._base.types import Indices, Reals
from dsom._kernels.filtering import TILE, Suspects, Tiles
from dsom._kernels.lanes import aligned_zeros


def new_tiles(matrix: Reals, n_units: int) -> Tiles:
    """Whole stacks, which repeated candidates fill up. The order affects only the speed."""
    n_stacks = -(-len(matrix) // TILE**2)
    items = np.arange(n_stacks * TILE**2) % len(matrix)
    # Like tiles are dealt to different stacks, so that the threads get equal work.
    dealt = alike_together(matrix, items).reshape(TILE, n_stacks, TILE).swapaxes(0, 1)
    return Tiles(
        np.ascontiguousarray(dealt, np.uint32).reshape(-1, TILE),
        aligned_zeros((n_stacks * TILE, n_units * TILE), np.float32),
        aligned_zeros((n_stacks, n_units * TILE), np.float32),
    )


def new_suspects(tiles: Tiles, n_units: int) -> Suspects:
    shape = len(tiles.sums), n_units
    return Suspects(
        np.empty(shape[0], np.int64),
        np.empty(shape, np.uint16),
        np.empty(shape, np.uint16),
        np.empty(shape, np.float32),
        np.empty((len(tiles.minima), n_units), np.float32),
    )


def alike_together(matrix: Reals, items: Indices) -> Indices:
    """Split the items between two that are far apart, and so on down to rising runs of 16."""
    if len(items) <= TILE:
        return np.sort(items)
    to_one = matrix[items[matrix[items[0]][items].argmax()]][items]
    to_other = matrix[items[to_one.argmax()]][items]
    items = items[(to_one - to_other).argsort(kind="stable")]
    half = max(1, len(items) // TILE // 2) * TILE
    return np.append(alike_together(matrix, items[:half]), alike_together(matrix, items[half:]))
