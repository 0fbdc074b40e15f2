"""The two views of a map: where its units lie, and how far their items may go."""

from dataclasses import dataclass

import numpy as np

from dsom._base.team import row_chunks
from dsom._base.types import Floats, Indices
from dsom._grid import Grid

VIEWS = ("grid", "free")
_INSIDE = 0.985  # of the way to a wall, so that rounding leaves an item in its cell


@dataclass(frozen=True, eq=False)
class View:
    """``width`` is that of a cell, in the centres' coordinates. Other lengths are in widths."""

    centres: Floats
    width: float
    # [w]: an offset is inside while its product with each is below 1. None for a disc.
    walls: Floats
    radius: float  # of that disc
    period: Floats  # of a torus along x and y, or 0
    is_free: bool = False

    def wrapped(self, gaps: Floats) -> Floats:
        """The shortest way, on a torus."""
        return gaps - self.period * np.rint(gaps / self.period) if self.period.any() else gaps

    def depth(self, offsets: Floats) -> Floats:
        """From 0 at a unit's centre to 1 at its wall."""
        if not len(self.walls):
            return np.hypot(*offsets.T) / self.radius
        return np.max([offsets[:, 0] * x + offsets[:, 1] * y for x, y in self.walls], axis=0)

    def offsets(self, places: Floats, units: Indices) -> Floats:
        return (places - self.centres[units]) / self.width

    def places(self, offsets: Floats, units: Indices) -> Floats:
        """What lies beyond a wall is mirrored back, and so does not pile up on it."""
        depth = self.depth(offsets)
        kept = np.where(depth > _INSIDE, np.maximum(_INSIDE - (depth - _INSIDE) / 2, 0.7), depth)
        inside = offsets * (kept / np.maximum(depth, 1e-300))[:, None]
        return self.rounded(self.centres[units] + self.width * inside)

    def rounded(self, places: Floats) -> Floats:
        """To about a ten-thousandth of a cell, so that a table can hold them exactly."""
        return (places.round(4 - round(np.log10(self.width))) + 0.0).astype(np.float64)

    def near_units(self, used: Indices) -> Indices:
        """[u, k]: those of the ``used`` units whose items can come close to u's, then -1."""
        count, reach = min(len(used), 14 if self.is_free else 9), 2.2 if self.is_free else 1.5
        centres, found = self.centres / self.width, []
        for rows in row_chunks(len(centres), len(used)):
            spans = np.hypot(*self.wrapped(centres[rows, None] - centres[used]).T).T
            spans[np.arange(len(centres))[rows, None] == used] = -1
            near = np.argsort(spans, axis=1, kind="stable")[:, :count]
            found.append(np.where(np.take_along_axis(spans, near, 1) < reach, used[near], -1))
        return np.concatenate(found)


def grid_view(grid: Grid) -> View:
    """Each item stays inside its own hexagon, square or disc."""
    if (lattice := grid._lattice) is None:
        return View(grid.positions, _disc_width(grid.positions), np.empty((0, 2)), 0.5, np.zeros(2))
    angles = np.linspace(0, 2 * np.pi, 6 if lattice.hexagonal else 4, endpoint=False)
    walls = 2 * np.column_stack([np.cos(angles), np.sin(angles)])
    period = np.array([lattice.cols, lattice.rows * lattice.row_height_squared**0.5])
    if lattice.rows == 1:
        period[1] = 1e9  # a ring
    return View(grid.positions, 1.0, walls, 0.5, period * lattice.toroidal)


def free_view(centres: Floats) -> View:
    """Each item stays within 0.8 of its unit, where 1 is the usual gap between units."""
    return View(centres, 1.0, np.empty((0, 2)), 0.8, np.zeros(2), is_free=True)


def _disc_width(positions: Floats) -> float:
    """Discs overlap only where a few units are much closer than the rest."""
    from scipy.spatial import KDTree

    span = np.ptp(positions, axis=0).max() or 1.0
    apart = np.unique((positions / span).round(6), axis=0) * span
    gaps = KDTree(apart).query(apart, [2])[0] if len(apart) > 1 else np.ones(1)
    return 0.92 * float(max(gaps.min(), 0.6 * np.median(gaps)))
