"""Items' own places: a step of the forces between them, and how true the result is."""

from typing import NamedTuple

import numpy as np

from dsom._base.types import Floats, Indices, Reals
from dsom._kernels.runtime.jit import inlined, kernel
from dsom._kernels.runtime.simd import (
    add,
    divide,
    fused_add,
    load,
    multiply,
    spread,
    store,
    subtract,
    where_less,
)

# Of a fuller unit only so many items push in one step, in turns, which keeps the cost linear.
MOST_PUSHING = 256
_MOMENTUM = 0.85
_LANES = 16
_MOST_PUSH = 1.1  # over that on a usual item, or a dense cell's outer dots would press on its walls


class Field(NamedTuple):
    """What stays the same from step to step. The items are sorted by unit, and lengths are in
    ranges of the forces. Arrays of reals are float32."""

    starts: Indices  # [u]: the first item of unit u
    centres: Reals  # [u]
    near: Indices  # [u, k]: the units whose items push those of u, then -1
    zooms: Reals  # [u]: how many times shorter the forces' range is there, as it is crowded
    walls: Reals  # [w]: an item is inside while its offset times each is below 1; none for a disc
    radius: float  # of that disc
    period: Reals  # of a torus along x and y, or 0
    edges: Indices  # [i]: the first link of item i
    others: Indices  # [link]
    strengths: Reals  # [link]
    slack: float  # a link shorter than this hardly pulls
    core: float  # dots nearer than this are pushed apart
    softness: Reals  # [i]: how far from a wall it begins to be felt, squared
    tie: float  # the share of a unit's drift that is undone in each step


@inlined
def _wrapped(gap: float, period: float) -> float:
    return gap - period * np.rint(gap / period) if period else gap


@inlined
def _repel(own: Reals, pushing: Reals, core: float, hardness: float) -> None:
    """From x and y in the first two rows, fill the others with the force along each, and with the
    sum of the kernel q. A row of ``pushing`` is an x, a y and a charge."""
    length, zero, one = own.shape[1], spread(np.float32(0)), spread(np.float32(1))
    hard, slope = spread(np.float32(hardness)), spread(np.float32(hardness / (core * core)))
    for i in range(0, length, _LANES):
        x, y, push_x, push_y, total = load(own, i), load(own, length + i), zero, zero, zero
        for j in range(len(pushing)):
            dx, dy = subtract(x, spread(pushing[j, 0])), subtract(y, spread(pushing[j, 1]))
            square = fused_add(multiply(dx, dx), dy, dy)
            q, overlap = divide(one, add(one, square)), subtract(hard, multiply(slope, square))
            charged = multiply(q, spread(pushing[j, 2]))
            force = fused_add(where_less(zero, overlap, overlap, zero), charged, q)
            push_x, push_y = fused_add(push_x, force, dx), fused_add(push_y, force, dy)
            total = add(total, charged)
        store(own, 2 * length + i, push_x)
        store(own, 3 * length + i, push_y)
        store(own, 4 * length + i, total)


@kernel
def move_items(
    start: int, stop: int, field: Field, step: int, rate: float, repulsion: float,
    places: Reals, moved: Reals, speeds: Reals, crowding: Reals,
) -> None:  # fmt: skip
    """One step for the items of these units, with t-SNE's forces. It reads ``places`` and writes
    ``moved``, so no thread sees another's work."""
    starts, period = field.starts, field.period
    pushing = np.empty((field.near.shape[1] * MOST_PUSHING, 3), np.float32)
    for unit in range(start, stop):
        first, count = starts[unit], starts[unit + 1] - starts[unit]
        centre_x, centre_y, zoom = field.centres[unit, 0], field.centres[unit, 1], field.zooms[unit]
        own = np.zeros((5, -(-count // _LANES) * _LANES), np.float32)  # whole vectors
        x, y, push_x, push_y, total = own[0], own[1], own[2], own[3], own[4]
        for i in range(count):
            x[i] = zoom * (places[first + i, 0] - centre_x)
            y[i] = zoom * (places[first + i, 1] - centre_y)
        n_pushing = 0
        for other in field.near[unit]:
            if other < 0:
                break
            stride = 1 + (starts[other + 1] - starts[other]) // MOST_PUSHING
            thinned = zoom / field.zooms[other] if zoom < field.zooms[other] else 1.0
            for j in range(starts[other] + step % stride, starts[other + 1], stride):
                pushing[n_pushing, 0] = zoom * _wrapped(places[j, 0] - centre_x, period[0])
                pushing[n_pushing, 1] = zoom * _wrapped(places[j, 1] - centre_y, period[1])
                pushing[n_pushing, 2] = stride * thinned * thinned
                n_pushing += 1
        _repel(own, pushing[:n_pushing], field.core, 0.5 / repulsion)
        drift_x = drift_y = 0.0
        for i in range(count):
            drift_x, drift_y = drift_x + x[i] / count, drift_y + y[i] / count
        for i in range(count):
            item = first + i
            push = repulsion if repulsion * total[i] < _MOST_PUSH else _MOST_PUSH / total[i]
            force_x, force_y, links = push * push_x[i], push * push_y[i], 0.0
            for link in range(field.edges[item], field.edges[item + 1]):
                j, strength = field.others[link], field.strengths[link]
                gap_x = zoom * _wrapped(places[j, 0] - places[item, 0], period[0])
                gap_y = zoom * _wrapped(places[j, 1] - places[item, 1], period[1])
                span = gap_x * gap_x + gap_y * gap_y
                pull = strength * span / ((1 + span) * (span + field.slack**2))
                force_x, force_y = force_x + pull * gap_x, force_y + pull * gap_y
                links += strength
            pace = rate / (links if links > 0.5 else 0.5)
            speeds[item, 0] = _MOMENTUM * speeds[item, 0] + pace * force_x
            speeds[item, 1] = _MOMENTUM * speeds[item, 1] + pace * force_y
            new_x = (x[i] + speeds[item, 0] - field.tie * drift_x) / zoom
            new_y = (y[i] + speeds[item, 1] - field.tie * drift_y) / zoom
            shrink = _held(field, new_x, new_y, field.softness[item])
            moved[item, 0], moved[item, 1] = centre_x + shrink * new_x, centre_y + shrink * new_y
            crowding[item] = total[i] - 1


@inlined
def _held(field: Field, x: float, y: float, softness: float) -> float:
    """What to multiply an offset by. A log barrier stops an item the nearer to the wall the harder
    it presses, so dots do not line up there."""
    out = 0.0 if len(field.walls) else np.sqrt(x * x + y * y) / field.radius
    for wall in range(len(field.walls)):
        along = x * field.walls[wall, 0] + y * field.walls[wall, 1]
        out = along if along > out else out
    room, give = 1 - out, softness * (out * out if out < 1 else 1.0)
    return (1 - (room + np.sqrt(room * room + 4 * give)) / 2) / out if out > 1e-6 else 1.0


@kernel
def rank_nearest_dots(
    start: int, stop: int, matrix: Reals, selves: Indices, own: Floats, places: Floats,
    period: Floats, nearer: Indices, ranks: Indices,
) -> None:  # fmt: skip
    """Row i of the matrix lies at ``own[i]``, and its columns at ``places`` (2, N). For each of
    the columns nearest to it there, count those that are truly nearer, and find its true rank
    from 1, the lowest column first on a tie. ``selves[i]`` is left out."""
    count, n_columns = ranks.shape[1], matrix.shape[1]
    squares, least, found = np.empty(n_columns), np.empty(count), np.empty(count, np.int64)
    for i in range(start, stop):
        for j in range(n_columns):
            dx = _wrapped(places[0, j] - own[i, 0], period[0])
            dy = _wrapped(places[1, j] - own[i, 1], period[1])
            squares[j] = dx * dx + dy * dy
        for k in range(count):
            least[k], found[k] = np.inf, 0
        for j in range(n_columns):
            if squares[j] < least[count - 1] and j != selves[i]:
                k = count - 1
                while k and least[k - 1] > squares[j]:
                    least[k], found[k] = least[k - 1], found[k - 1]
                    k -= 1
                least[k], found[k] = squares[j], j
        row, itself = matrix[i], selves[i]
        for k in range(count):
            value, below, tied = row[found[k]], 0, 0
            for j in range(n_columns):
                below += (row[j] < value) & (j != itself)
                tied += (row[j] == value) & (j < found[k]) & (j != itself)
            nearer[i, k], ranks[i, k] = below, 1 + below + tied
