"""Let items settle: each is pulled to its nearest items, pushed by all that lie close, and held by
its unit. A *spacing* is the distance between dots that fill the map evenly."""

from typing import NamedTuple

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Floats, Indices
from dsom._kernels.places import MOST_PUSHING, Field, move_items
from dsom._training.embedding.views import View

N_NEIGHBOURS = 12
_RATE, _REPULSION = 1.0, 0.8
_RANGE, _CORE = 0.63, 0.2  # in spacings
_SOFT = 0.13  # a usual distance from a wall, in spacings
_CROWDED = 2  # times the usual density
DOT = 0.25  # the diameter at which they are drawn, in spacings
_COPY = 2  # how many times stronger the link to an identical item is


class Neighbours(NamedTuple):
    """[i, k]: the items nearest to item i, in order. Where there are too few, i itself follows."""

    items: Indices
    are_copies: np.ndarray


def spacing_of(units: Indices) -> float:
    """In widths of a cell."""
    return float(np.count_nonzero(np.bincount(units)) / len(units)) ** 0.5


def settle(
    view: View, units: Indices, neighbours: Neighbours, rng: np.random.Generator, team: Team
) -> Floats:
    """The place of each item. They must be sorted by unit."""
    n_items, n_units, spacing = len(units), len(view.centres), spacing_of(units)
    scale, sizes = 1 / (_RANGE * spacing), np.bincount(units, minlength=n_units)
    centres, near = view.centres / view.width * scale, view.near_units(np.flatnonzero(sizes))
    field = Field(
        np.append(0, sizes.cumsum()),
        _single(centres - centres.mean(axis=0)),
        near,
        _zooms(view, sizes, near, spacing),
        _single(view.walls / scale),
        view.radius * scale,
        _single(view.period * scale),
        *_links(neighbours),
        _slack(neighbours.items, spacing) / _RANGE,
        _CORE / _RANGE,
        _single(np.square(_SOFT * np.clip(spacing, 0.2, 0.4) * rng.uniform(0.3, 3, n_items))),
        0.01 * view.is_free,
    )
    places = _single(field.centres[units] + scale * _first_offsets(view, units, neighbours, rng))
    moved, speeds = np.empty_like(places), np.zeros_like(places)
    crowding = np.full(n_items, 8, np.float32)
    pushing = np.append(np.minimum(sizes, MOST_PUSHING), 0)[near].sum(axis=1)
    cost = (sizes * (pushing + 20 * N_NEIGHBOURS)).mean()
    n_steps = 100 if n_items <= 10_000 else 60
    for step in range(n_steps):
        rate = _RATE * min(1, 4 * (1 - step / n_steps))
        repulsion = _REPULSION / max(1.0, float(crowding.mean(dtype=np.float64)))
        team.run(
            move_items, n_units, cost, field, step, rate, repulsion, places, moved, speeds, crowding
        )
        places, moved = moved, places
    # Heaps of copies then open until each can be seen. Doing so for all would cost recall.
    in_heaps = neighbours.are_copies[:, 1]
    held = ~(in_heaps | in_heaps[neighbours.items[:, :4]].any(axis=1))
    field = field._replace(
        strengths=0 * field.strengths,
        core=DOT / _RANGE,
        softness=field.softness / 30,
        tie=0.0,
    )
    speeds[:] = 0
    for step in range(0 if held.all() else n_steps // 4):
        team.run(move_items, n_units, cost, field, step, 0.1, 1e-9, places, moved, speeds, crowding)
        moved[held] = places[held]
        places, moved = moved, places
    return view.places((places - field.centres[units]).astype(np.float64) / scale, units)


def _zooms(view: View, sizes: Indices, near: Indices, spacing: float) -> np.ndarray:
    """At the usual range, a crowd would press itself against the walls."""
    spans = np.hypot(*(view.centres[near] - view.centres[:, None]).T).T / view.width
    crowds = (sizes[near] * (near >= 0) * np.maximum(1 - spans, 0)).sum(axis=1)
    return _single(np.maximum(1, crowds * spacing**2 / _CROWDED) ** 0.5)


def _links(neighbours: Neighbours) -> tuple[Indices, Indices, np.ndarray]:
    """Each link at both of its ends, as `Field` has them."""
    n_items, count = neighbours.items.shape
    # Of a few dozen items, a dozen are no longer all near.
    strengths = 1 / (np.arange(count) + min(10, n_items / 20))
    strengths = strengths / (2 * strengths.sum()) * np.where(neighbours.are_copies, _COPY, 1)
    own, others = np.repeat(np.arange(n_items), count), neighbours.items.ravel()
    ends = np.append(own, others)
    order = np.sort(ends * len(ends) + np.arange(len(ends))) % len(ends)  # a quick stable argsort
    edges = np.append(0, np.bincount(ends).cumsum())
    return edges, np.append(others, own)[order], _single(np.tile(strengths.ravel(), 2)[order])


def _slack(neighbours: Indices, spacing: float) -> float:
    """In spacings. Flat data would be pulled into false islands, unless links go slack where they
    are as short as an even spread makes them. It shows in the share of links that are mutual:
    0.85 in a plane, and less in more dimensions. Full cells, where each push is weak, need more."""
    some = np.arange(0, len(neighbours), 1 + len(neighbours) // 5000)
    mutual = (neighbours[neighbours[some]] == some[:, None, None]).any(axis=2).mean()
    return max(0.9, 0.5 * spacing**-0.35) * min(1.0, max(float(mutual) / 0.85, 0.1)) ** 4


def _first_offsets(
    view: View, units: Indices, neighbours: Neighbours, rng: np.random.Generator
) -> Floats:
    """Moving each item to the middle of its neighbours a few times untangles a full cell."""
    centres, offsets = view.centres[units] / view.width, np.zeros((len(units), 2))
    columns, steps = np.ascontiguousarray(neighbours.items.T), np.zeros_like(offsets)
    for column in columns:
        step = view.wrapped(centres.take(column, axis=0) - centres)
        steps += step / np.sqrt(np.maximum(1, step[:, :1] ** 2 + step[:, 1:] ** 2))
    for _ in range(min(30, 2 + round(1 / spacing_of(units)))):
        offsets = (steps + sum(offsets.take(column, axis=0) for column in columns)) / len(columns)
        offsets /= np.maximum(1, view.depth(offsets) / 0.9)[:, None]
    return offsets + rng.normal(0, 0.15 * spacing_of(units), offsets.shape)


def nearness(distances: Floats) -> Floats:
    """Each row, from 1 for its least distance to 0 for its greatest."""
    margins = distances.max(axis=1, keepdims=True) - distances
    return margins / np.maximum(margins.max(axis=1, keepdims=True), 1e-300)


def lean(places: Floats, distances: Floats, view: View, reach: float) -> Floats:
    """Where items go that have no say in the layout. Each has the ``places`` (n, k, 2) of some
    landmarks, its own first, and its ``distances`` to them. It starts from its own, and leans
    toward the others by how much nearer they are than the farthest; a step is at most ``reach``.
    Returns its offset from its own landmark."""
    pulls = nearness(distances) ** 5 + 1e-9
    steps = view.wrapped((places - places[:, :1]) / view.width)
    steps /= np.maximum(1, np.hypot(*steps.T).T / reach)[..., None]
    return (pulls[..., None] * steps).sum(axis=1) / pulls.sum(axis=1, keepdims=True)


def _single(values: np.ndarray) -> np.ndarray:
    return values.astype(np.float32)
