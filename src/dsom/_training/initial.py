"""The prototypes that training starts from."""

from numbers import Integral
from typing import Any

import numpy as np

from dsom._base.errors import InputError
from dsom._base.scaling import classical_scaling
from dsom._base.types import Floats, Indices, Reals
from dsom._grid import Grid

_LANDMARKS = 256


def as_generator(random_state: Any) -> np.random.Generator:
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31 - 1))
    seed = isinstance(random_state, Integral) and int(random_state) >= 0
    if seed or random_state is None or isinstance(random_state, np.random.Generator):
        return np.random.default_rng(random_state)
    raise InputError(
        f"random_state must be None, a whole number from 0 or a NumPy generator; "
        f"got {random_state!r}."
    )


def initial_prototypes(init: Any, matrix: Reals, grid: Grid, rng: np.random.Generator) -> Indices:
    if isinstance(init, str):
        if init == "random":
            return rng.choice(len(matrix), grid.n_units, replace=False)
        if init == "mds":
            return _nearest_to_units(_project(matrix), grid.positions)
    return given_prototypes(init, len(matrix), grid)


def given_prototypes(init: Any, n_items: int, grid: Grid) -> Indices:
    items = np.asarray(init)
    if items.shape == (grid.n_units,) and items.dtype.kind in "iu":
        for outside in items[(items < 0) | (items >= n_items)]:
            raise InputError(f"init names item {outside}; the items are 0 to {n_items - 1}.")
        return items.astype(np.int64)
    raise InputError(
        f"init must be 'random', 'mds' or {grid.n_units} item numbers, one a unit; got {init!r}."
    )


def _project(matrix: Reals) -> Floats:
    """Classical scaling of a few landmarks, with the other items placed by their rows. O(N)."""
    landmarks = np.linspace(0, len(matrix) - 1, min(len(matrix), _LANDMARKS)).astype(np.int64)
    rows = matrix[landmarks].astype(np.float64)
    rows /= rows.max() or 1.0
    return -rows.T @ classical_scaling(rows[:, landmarks])


def _nearest_to_units(points: Floats, positions: Floats) -> Indices:
    """Stretch both over the unit square, long sides together, and give each unit a free item."""
    if np.ptp(positions[:, 1]) > np.ptp(positions[:, 0]):
        positions = positions[:, ::-1]
    # Ranks, so that an outlier cannot squeeze the other items into a corner.
    x, y = ((np.argsort(np.argsort(axis, kind="stable")) + 0.5) / len(points) for axis in points.T)
    spans = np.ptp(positions, axis=0)
    targets = (positions - positions.min(axis=0) + 0.5) / (spans + 1)
    chosen = np.empty(len(targets), np.int64)
    for unit, target in enumerate(targets):
        gaps = ((x - target[0]) * (spans[0] + 1)) ** 2 + ((y - target[1]) * (spans[1] + 1)) ** 2
        chosen[unit] = gaps.argmin()
        x[chosen[unit]] = np.inf
    return chosen
