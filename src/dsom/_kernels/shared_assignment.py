"""The assignment phase of ``fast``: same result as `assign_items`, sharing work among items.

Units with the same prototype form a group, which is measured once. An item's tied units are then
a union of groups. A ball that lies inside this union has the lowest mean possible and a ball that
sticks out has a higher one, so the first rounds of the tie rule merely peel the union down to its
core. That needs no arithmetic, and is the same for all items that tie on the same groups.
"""

from typing import NamedTuple

import numpy as np

from dsom._base.types import Floats, Indices, Reals, Units
from dsom._kernels.assignment import EPSILON, Rings, break_tie
from dsom._kernels.jit import kernel, signed, step, unsigned

_BATCH = 1024  # items whose running minima fit in the first-level cache
_MEMO_BITS = 9
_MEMO_CORE = 30
_KEYED_GROUPS = 63


class Groups(NamedTuple):
    """Group g has the prototype ``rows[g]`` and the units ``units[starts[g] : starts[g + 1]]``."""

    rows: Indices
    starts: Indices
    units: Units
    of_unit: Units


def group_units(prototypes: Indices, n_rows: int) -> Groups:
    """Group the units by prototype, the largest groups first: only the first ones are memoised."""
    rows, starts = np.empty(len(prototypes), np.int64), np.empty(len(prototypes) + 1, np.int64)
    units, of_unit = np.empty((2, len(prototypes)), np.uint16)
    n_groups = _fill_groups(prototypes, n_rows, Groups(rows, starts, units, of_unit))
    return Groups(rows[:n_groups], starts, units, of_unit)


@kernel
def _fill_groups(prototypes: Indices, n_rows: int, groups: Groups) -> int:
    rows, starts, units, of_unit = groups
    count, group_of_row = np.empty(n_rows, np.int64), np.empty(n_rows, np.int64)
    for row in prototypes:
        count[row], group_of_row[row] = 0, -1
    for row in prototypes:
        count[row] += 1
    n_groups, starts[0], least = 0, 0, 256
    while least:
        for row in prototypes:
            if group_of_row[row] < 0 and count[row] >= least:
                rows[n_groups], group_of_row[row] = row, n_groups
                starts[n_groups + 1] = starts[n_groups] + count[row]
                n_groups += 1
        least //= 2
    for unit in range(len(prototypes)):
        row = prototypes[unit]
        of_unit[unit] = group = group_of_row[row]
        units[starts[group + 1] - count[row]] = unit
        count[row] -= 1
    return n_groups


@step
def _offer(
    value: float, group: float, nearest: float, second: float, winner: float
) -> tuple[float, float, float]:
    loser = nearest if value < nearest else value
    return (
        value if value < nearest else nearest,
        loser if loser < second else second,
        group if value < nearest else winner,
    )


@step
def two_nearest(matrix: Reals, rows: Indices, start: int, stop: int, found: Floats) -> None:
    """Fill ``found`` with each item's two lowest values in these rows, and the lowest's place."""
    nearest, second, winner = found[0], found[1], found[2]
    for k in range(stop - start):
        nearest[k] = second[k] = np.inf
    in_fours = len(rows) - len(rows) % 4
    # Four streams at once keep the memory busy and quarter the stores.
    for g in range(0, in_fours, 4):
        a, b = matrix[rows[g], start:stop], matrix[rows[g + 1], start:stop]
        c, d = matrix[rows[g + 2], start:stop], matrix[rows[g + 3], start:stop]
        for k in range(len(a)):
            low, next_low, place = _offer(a[k] * 1.0, g + 0.0, nearest[k], second[k], winner[k])
            low, next_low, place = _offer(b[k] * 1.0, g + 1.0, low, next_low, place)
            low, next_low, place = _offer(c[k] * 1.0, g + 2.0, low, next_low, place)
            nearest[k], second[k], winner[k] = _offer(d[k] * 1.0, g + 3.0, low, next_low, place)
    for g in range(in_fours, len(rows)):
        a = matrix[rows[g], start:stop]
        for k in range(len(a)):
            nearest[k], second[k], winner[k] = _offer(
                a[k] * 1.0, g + 0.0, nearest[k], second[k], winner[k]
            )


@step
def _peel(units: Units, rings: Rings, depths: Units) -> tuple[int, int]:
    """Move to the front the units whose ball stays inside ``units`` to the largest radius.
    Returns their number, and the first radius that is left to try. ``depths`` comes and goes as 0.
    """
    for unit in units:
        depths[unit] = 1
    left, radius = len(units), 1
    while left > 1 and radius < rings.sizes.shape[1]:
        kept = 0
        for place in range(left):
            unit, inside = units[place], True
            for neighbour in rings.order[unit, 1 : rings.sizes[unit, 1]]:
                inside &= depths[neighbour] >= radius
            if inside:
                depths[unit] = radius + 1
                units[place], units[kept] = units[kept], unit
                kept += 1
        if kept == 0:
            break
        # In a connected graph only the whole has no border, and there the tie never ends.
        left, radius = kept, (radius + 1 if kept < left else rings.sizes.shape[1])
    for unit in units:
        depths[unit] = 0
    return left, radius


@step
def _list_units(tied: Units, groups: Groups, contenders: Units) -> int:
    count = 0
    for group in tied:
        for unit in groups.units[groups.starts[group] : groups.starts[group + 1]]:
            contenders[count] = unit
            count += 1
    return count


@step
def _core(
    tied: Units, groups: Groups, rings: Rings, keys: Indices, memo: Units, scratch: Units
) -> tuple[int, int]:
    """`_peel` the tied groups into ``scratch[0]``, or copy what an earlier item found."""
    contenders, key = scratch[0], 0
    if tied[-1] < _KEYED_GROUPS:
        for group in tied:
            key |= 1 << signed(group)
    slot = signed((unsigned(key) * unsigned(0x9E3779B97F4A7C15)) >> unsigned(64 - _MEMO_BITS))
    entry = memo[slot]
    if key and keys[slot] == key:
        for place in range(entry[0]):
            contenders[place] = entry[2 + place]
        return signed(entry[0]), signed(entry[1])
    count, radius = _peel(contenders[: _list_units(tied, groups, contenders)], rings, scratch[1])
    if key and count <= _MEMO_CORE:
        keys[slot], entry[0], entry[1] = key, count, radius
        for place in range(count):
            entry[2 + place] = contenders[place]
    return count, radius


@kernel
def assign_by_groups(
    start: int, stop: int, matrix: Reals, groups: Groups, rings: Rings, labels: Indices
) -> int:
    """Give each item its unit. Returns the neighbours consulted."""
    n_units, n_groups = len(groups.units), len(groups.rows)
    found, scratch = np.empty((3, _BATCH)), np.empty((3, n_units))
    units, memo = np.empty((3, n_units), np.uint16), np.empty((2**_MEMO_BITS, 32), np.uint16)
    keys = np.empty(2**_MEMO_BITS, np.int64)
    units[1], keys[:] = 0, 0
    values, contenders, tied = scratch[2], units[0], units[2]
    # One farther prototype among n <= M raises a mean by 1/n of the gap. From this gap on, that
    # is more than `break_tie` lets pass as rounding, so peeling decides as it would.
    safe_gap = 16 * EPSILON * (n_units + 2) ** 2
    consulted = 0
    for first in range(start, stop, _BATCH):
        last = min(first + _BATCH, stop)
        two_nearest(matrix, groups.rows, first, last, found)
        for item in range(first, last):
            nearest, second = found[0, item - first], found[1, item - first]
            winner = signed(found[2, item - first])
            if second > nearest and groups.starts[winner + 1] - groups.starts[winner] == 1:
                labels[item] = groups.units[groups.starts[winner]]
                continue
            n_tied, too_close = 0, False
            clear = nearest * (1 + safe_gap) + 1e-300
            for group in range(n_groups):
                values[group] = value = matrix[unsigned(groups.rows[group]), unsigned(item)]
                if value <= clear:
                    tied[n_tied] = group
                    n_tied += value == nearest
                    too_close |= value > nearest
            if too_close:
                count, radius = _list_units(tied[:n_tied], groups, contenders), 1
            else:
                count, radius = _core(tied[:n_tied], groups, rings, keys, memo, units)
            labels[item], asked = break_tie(
                values, groups.of_unit, contenders[:count], radius, rings, scratch
            )
            consulted += asked
    return consulted
