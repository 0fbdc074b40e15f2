"""The exact sums of ``fast``. Each repeats `weighted_sum` but for terms that are zero, which
change no bit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsom._base.types import Floats, Indices, Units
from dsom._kernels.filtering import TILE, Suspects
from dsom._kernels.jit import signed, step, unsigned
from dsom._kernels.lanes import add, load, multiply, prefetch, spread, store
from dsom._kernels.moves import Moves, move_rows
from dsom._kernels.sharing import shared
from dsom._kernels.sums import Terms

LINE = 8
# With more suspects than this, a tile's sums are cheaper 16 at a time than one by one.
_FEW = 48


class Neighbourhood(NamedTuple):
    """h(u,j) is ``table[levels[u, j]]``, and counts for the occupied ``classes``."""

    levels: NDArray[np.uint32]
    table: Floats
    classes: Indices


@step
def _weigh_pairs(
    sums: Floats, near: Neighbourhood, pairs: NDArray[np.uint32], totals: Floats
) -> None:
    """``totals[n]`` = S of the unit and the candidate ``pairs[n]``; -0.0 if no item is in reach."""
    levels, table, classes = near
    totals[:] = -0.0
    # Class by class, since a column of the sums lies scattered in memory.
    for rank in range(len(classes)):
        row, level_of = sums[classes[rank]], levels[classes[rank]]
        ahead = classes[min(rank + 2, len(classes) - 1)] * sums.shape[1]
        for place in range(len(totals)):
            weight = table[level_of[pairs[place, 0]]]
            if weight > 0:
                prefetch(sums, ahead + pairs[place, 1])
                totals[place] += weight * row[pairs[place, 1]]


@shared
def move_and_weigh(
    start: int,
    stop: int,
    terms: Terms,
    moves: Moves,
    sums: Floats,
    near: Neighbourhood,
    prototypes: Indices,
    best: Floats,
) -> int:
    """Apply the moves to these lines of columns, and set ``best[j]`` to the S of each prototype
    among them, or to infinity where no item is in reach. Returns their number."""
    move_rows(start * LINE, min(stop * LINE, len(terms.matrix)), terms, moves, sums)
    pairs, totals, count = np.empty((len(sums), 2), np.uint32), np.empty(len(sums)), 0
    for unit in range(len(sums)):
        pairs[count, 0], pairs[count, 1] = unit, prototypes[unit]
        count += start * LINE <= prototypes[unit] < stop * LINE
    _weigh_pairs(sums, near, pairs, totals[:count])
    for place in range(count):
        best[pairs[place, 0]] = np.inf if np.signbit(totals[place]) else totals[place]
    return count


@step
def _challenge(unit: int, candidate: int, total: float, winners: Indices, best: Floats) -> None:
    if total < best[unit] or (total == best[unit] and candidate < winners[unit]):
        best[unit], winners[unit] = total, candidate


@step
def _weigh_tile(
    sums: Floats,
    near: Neighbourhood,
    candidates: NDArray[np.uint32],
    units: Units,
    columns: Floats,
    winners: Indices,
    best: Floats,
) -> None:
    """Let all candidates of a tile challenge these units. ``columns`` is scratch."""
    levels, table, classes = near
    for rank in range(len(classes)):
        for lane in range(TILE):
            columns[rank, lane] = sums[unsigned(classes[rank]), candidates[lane]]
    totals = columns[len(classes)]
    for unit in units:
        left = right = spread(0.0)
        for rank in range(len(classes)):
            weight = table[levels[unit, unsigned(classes[rank])]]
            if weight > 0:
                left = add(left, multiply(spread(weight), load(columns, rank * TILE)))
                right = add(right, multiply(spread(weight), load(columns, rank * TILE + LINE)))
        store(totals, 0, left)
        store(totals, LINE, right)
        for lane in range(TILE):
            _challenge(unit, candidates[lane], totals[lane], winners, best)


@shared
def verify_suspects(
    start: int,
    stop: int,
    sums: Floats,
    near: Neighbourhood,
    candidates: NDArray[np.uint32],
    suspects: Suspects,
    winners: Indices,
    best: Floats,
) -> int:
    """Let the suspects of these units challenge their winners. Returns the number of suspects."""
    n_units, n_pairs, n_suspects = len(sums), 0, 0
    units, ceilings = np.empty(n_units, np.uint16), np.empty(n_units, np.float32)
    pairs = np.empty((len(candidates) * _FEW + 1, 2), np.uint32)
    columns, totals = np.empty((len(near.classes) + 1, TILE)), np.empty(len(pairs))
    for unit in range(n_units):
        ceilings[unit] = np.inf if start <= unit < stop else -1
    for stack in range(len(suspects.ceilings)):
        for unit in range(unsigned(start), unsigned(stop)):
            ceilings[unit] = min(ceilings[unit], suspects.ceilings[stack, unit])
    for tile in range(len(candidates)):
        n_kept = count = 0
        for place in range(suspects.counts[tile]):
            units[n_kept] = unit = suspects.units[tile, place]
            if suspects.lowest[tile, place] <= ceilings[unit]:
                n_kept += 1
                for lane in range(TILE):
                    pair = pairs[n_pairs + min(count, _FEW)]
                    pair[0], pair[1] = unit, candidates[tile, lane]
                    count += signed(suspects.lanes[tile, place]) >> lane & 1
        if count > _FEW:
            _weigh_tile(sums, near, candidates[tile], units[:n_kept], columns, winners, best)
        else:
            n_pairs += count
        n_suspects += count
    _weigh_pairs(sums, near, pairs, totals[:n_pairs])
    for place in range(n_pairs):
        _challenge(pairs[place, 0], pairs[place, 1], totals[place], winners, best)
    return n_suspects
