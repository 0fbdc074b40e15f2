"""The filter of ``fast``: find in float32 the few candidates that may minimise S.

Like candidates share a *tile*, and 16 tiles a *stack*. The minima of a stack's tiles are smoothed
as one more tile, which bounds the sums of all its candidates at once. docs/algorithm.md proves
that no minimiser is lost.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsom._base.types import Floats, Indices, Reals, Units
from dsom._kernels.fast.smoothing import (
    BLOCK,
    Marks,
    Stage,
    apply_marked,
    line_buffer,
    mark_blocks,
    smooth,
)
from dsom._kernels.runtime.jit import inlined, shared, signed, unsigned
from dsom._kernels.runtime.simd import (
    gather_single,
    lanes_at_most,
    load,
    lowest_lane,
    prefetch,
    spread,
    store,
)

TILE = 16


class Tiles(NamedTuple):
    candidates: NDArray[np.uint32]  # [t, lane]: a candidate k, rising; some fill two places
    sums: Reals  # [t, 16 u + lane]: its D(u,k)
    minima: Reals  # [t // 16, 16 u + t % 16]: the lowest of these


class Shortlist(NamedTuple):
    """In tile t, ``counts[t]`` units have candidates that may beat their prototype."""

    counts: Indices
    units: Units  # [t, place]
    lanes: Units  # [t, place]: a bit for each such candidate
    lowest: Reals  # [t, place]: the tile's lowest rough S
    ceilings: Reals  # [stack, j]: no minimiser's rough S is above the lowest over the stacks
    terms: Indices  # [stack]: the lines of terms that its tiles' rough sums took


@inlined
def _refresh(first: int, last: int, sums: Floats, stale: Indices, tiles: Tiles) -> None:
    n_units, stride = sums.shape
    # While one row is gathered the next is fetched, in order unless most of it is not needed.
    lines_ahead = -(-stride // (8 * (last - first)))
    lines_ahead *= lines_ahead <= TILE
    for rank in range(len(stale)):
        unit, following = stale[rank], stale[min(rank + 1, len(stale) - 1)]
        ahead = following * stride
        for tile in range(first, last):
            for _ in range(lines_ahead):
                prefetch(sums, ahead)
                ahead += 8
            prefetch(tiles.sums, (tile * n_units + following) * TILE)
            line = gather_single(sums, unit * stride, tiles.candidates, tile * TILE)
            store(tiles.sums, (tile * n_units + unit) * TILE, line)
            place = unsigned(unit * TILE + (tile & 15))
            tiles.minima[unsigned(tile >> 4), place] = lowest_lane(line)


@inlined
def _ceiling(total: float, slack: tuple[float, float]) -> np.float32:
    return np.float32(total * (1 + slack[0]) + slack[1])


@inlined
def _add_to_shortlist(
    tile: int,
    rough: Reals,
    targets: Indices,
    blocks: Units,
    tiles: Tiles,
    prototypes: Indices,
    slack: tuple[float, float],
    ceilings: Reals,
    shortlist: Shortlist,
) -> int:
    """Among the targets of these blocks, whose ceilings it may lower. Returns their number."""
    count = 0
    for block in blocks:
        for output in range(BLOCK):
            unit = unsigned(targets[block, output])
            line = load(rough, signed(unit) * TILE)
            if lanes_at_most(line, spread(ceilings[unit])):
                lowest = lowest_lane(line)
                ceiling = _ceiling(lowest, slack)
                if ceiling < ceilings[unit]:
                    ceilings[unit] = ceiling
                lanes = lanes_at_most(line, spread(ceiling))
                for lane in range(TILE):
                    lanes &= ~((tiles.candidates[tile, lane] == prototypes[unit]) << lane)
                shortlist.units[tile, count], shortlist.lanes[tile, count] = unit, lanes
                shortlist.lowest[tile, count] = lowest
                count += lanes != 0
    shortlist.counts[tile] = count
    return count


@inlined
def _lines_of(stage: Stage, blocks: Units) -> int:
    count = 0
    for block in blocks:
        count += stage.counts[block]
    return BLOCK * count


@shared
def filter_stacks(
    start: int,
    stop: int,
    sums: Floats,
    stale: Indices,
    tiles: Tiles,
    first: Stage,
    second: Stage,
    slack: tuple[float, float],
    shortlist: Shortlist,
    prototypes: Indices,
    to_beat: Floats,
) -> int:
    """Bring the stale classes of these stacks up to date, and fill their shortlist. ``to_beat`` is
    each prototype's S, and ``slack`` the relative and absolute error of a rough one. Returns the
    length of the lists."""
    n_units, n_listed = len(sums), 0
    _refresh(start * TILE, stop * TILE, sums, stale, tiles)
    between, result = line_buffer(first, tiles.sums), line_buffer(first, tiles.sums)
    lists = np.empty((5, first.targets.size + 1), np.uint16)
    marks, listed = Marks(lists[0], lists[1], lists[2], lists[3]), lists[4]
    two_stages, ceilings = len(second.counts) > 0, np.empty(n_units + 1, tiles.sums.dtype)
    for unit in range(n_units):
        ceilings[unit] = _ceiling(to_beat[unit], slack) if to_beat[unit] < np.inf else -1
    marks.units[n_units], ceilings[n_units] = 0, -1  # the target that pads a block
    for stack in range(start, stop):
        smooth(first, second, tiles.minima[stack], between, result)
        any_bits = 0
        for unit in range(n_units):
            bits = lanes_at_most(load(result, unit * TILE), spread(ceilings[unit]))
            marks.units[unit], any_bits = bits, any_bits | bits
        mark_blocks(first, second, marks)
        shortlist.terms[stack] = 0
        for tile in range(stack * TILE, stack * TILE + TILE):
            bit, count, targets = 1 << (tile & 15), 0, first.targets
            if any_bits & bit:
                outputs = between if two_stages else result
                count = apply_marked(first, marks.first, bit, tiles.sums[tile], outputs, listed)
                shortlist.terms[stack] += _lines_of(first, listed[:count])
                if two_stages:
                    count = apply_marked(second, marks.second, bit, between, result, listed)
                    shortlist.terms[stack] += _lines_of(second, listed[:count])
                    targets = second.targets
            n_listed += _add_to_shortlist(
                tile, result, targets, listed[:count], tiles, prototypes, slack, ceilings, shortlist
            )
        for unit in range(n_units):
            shortlist.ceilings[stack, unit] = ceilings[unit]
    return n_listed
