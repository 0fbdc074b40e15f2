"""The representation phase of ``fast``: filter in float32, then verify. Same result as
`exhaustive`; docs/algorithm.md proves the bound."""

import numpy as np
from numpy.typing import NDArray

from dsom._base.types import Flags, Floats, Indices, Reals
from dsom._kernels.jit import kernel
from dsom._kernels.lanes import add, load, lowest_lane, multiply, prefetch, spread, store
from dsom._kernels.moves import Moves, copy_to_tiles, move_rows
from dsom._kernels.smoothing import Stage, line_buffer, smooth
from dsom._kernels.sums import Terms

TILE = 16


@kernel
def filter_tiles(
    start: int,
    stop: int,
    terms: Terms,
    moves: Moves,
    sums: Floats,
    tiles: Reals,
    first: Stage,
    second: Stage,
    rough: Reals,
    lowest_by_start: Reals,
) -> int:
    """Update these tiles, and set ``rough[t, j]`` to about the lowest S(j,k) in tile t.
    Returns ``start``, the row of ``lowest_by_start`` with each unit's lowest."""
    n_items = len(terms.matrix)
    move_rows(start * TILE, min(stop * TILE, n_items), terms, moves, sums)
    copy_to_tiles(start, stop, sums, moves.changed, tiles)
    between, result = line_buffer(first, tiles), line_buffer(first, tiles)
    lowest = lowest_by_start[start]
    lowest[:] = np.inf
    for tile in range(start, stop):
        smooth(first, second, tiles[tile], between, result)
        for unit in range(len(sums)):
            rough[tile, unit] = lowest_lane(load(result, unit * TILE))
        for unit in range(len(sums)):
            lowest[unit] = rough[tile, unit] if rough[tile, unit] < lowest[unit] else lowest[unit]
    return start


@kernel
def verify_tiles(
    start: int,
    stop: int,
    sums: Floats,
    n_items: int,
    levels: NDArray[np.uint32],
    table: Floats,
    occupied: Flags,
    rough: Reals,
    ceilings: Floats,
    by_start: tuple[Floats, Indices],
) -> tuple[int, int]:
    """Find each unit's lowest S and its candidate, in those of these tiles that are not above its
    ceiling. Returns ``start``, their row in ``by_start``, and the number of sums evaluated.

    Each lane repeats `weighted_sum` but for terms that are zero, which change no bit.
    """
    n_units, stride = sums.shape
    best, winners = by_start[0][start], by_start[1][start]
    classes, totals = np.empty(n_units, np.uint16), np.empty(TILE)
    best[:], winners[:] = np.inf, 0
    n_classes, evaluated = 0, 0
    for unit in range(n_units):
        classes[n_classes] = unit
        n_classes += occupied[unit]
    for tile in range(start, stop):
        first = tile * TILE
        for unit in range(n_units):
            if rough[tile, unit] > ceilings[unit]:
                continue
            left = right = spread(0.0)
            reached = False
            for place in range(n_classes):
                weight = table[levels[unit, classes[place]]]
                if weight > 0:
                    reached, offset = True, classes[place] * stride + first
                    prefetch(sums, offset + TILE)
                    prefetch(sums, offset + TILE + TILE // 2)
                    left = add(left, multiply(spread(weight), load(sums, offset)))
                    right = add(right, multiply(spread(weight), load(sums, offset + TILE // 2)))
            if not reached:
                ceilings[unit] = -1.0  # no item in reach, whichever the tile
                continue
            store(totals, 0, left)
            store(totals, TILE // 2, right)
            for lane in range(min(TILE, n_items - first)):
                evaluated += 1
                if totals[lane] < best[unit]:
                    best[unit], winners[unit] = totals[lane], first + lane
    return start, evaluated
