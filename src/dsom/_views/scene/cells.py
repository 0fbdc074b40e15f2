"""The shape of the units on paper, and the walls between them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dsom._base.types import Floats, Indices
from dsom._grid import Grid, Lattice, edges_of
from dsom._training.embedding.views import grid_view

OUTSIDE = -1


@dataclass(frozen=True, eq=False)
class Cells:
    """Hexagons, squares, or the discs of a graph. Lengths are in widths of a cell; y runs down."""

    centres: Floats
    corners: Floats  # around a centre
    walls: Floats  # [w]: the two ends of a wall; on a graph, of a tick across a link
    sides: Indices  # [w]: the unit on each side of it; the second may be OUTSIDE
    touching: NDArray[np.bool_]  # [w]: whether those two meet on paper, unlike at a torus's seam
    links: Floats  # [l]: the two ends of a graph's edge
    width: float = 1.0  # of a cell, in the grid's own coordinates
    toroidal: bool = False

    @property
    def bounds(self) -> Floats:
        """The top left and the bottom right corner of the map, with room for an outline."""
        reach = self.corners.max(axis=0) + 0.06
        return np.array([self.centres.min(axis=0) - reach, self.centres.max(axis=0) + reach])

    def holds(self, offsets: Floats) -> NDArray[np.bool_]:
        """Whether these offsets from the centre of a cell lie inside it."""
        return (offsets @ _normals(self.corners).T).max(axis=-1) < 0.5

    def pieces(self, groups: Indices) -> tuple[Indices, Indices]:
        """A unit near the middle of each patch of one group, and the number of units in it."""
        pairs = self.sides[self.touching]
        one, other = pairs[groups[pairs[:, 0]] == groups[pairs[:, 1]]].T
        first = np.arange(len(groups))
        while (first[one] != first[other]).any():
            np.minimum.at(first, first[one], first[other])
            np.minimum.at(first, first[other], first[one])
            first = first[first[first]]
        _, patches, counts = np.unique(first, return_inverse=True, return_counts=True)
        middles = np.column_stack(
            [np.bincount(patches, along) / counts for along in self.centres.T]
        )
        order = np.lexsort((np.hypot(*(self.centres - middles[patches]).T), patches))
        return order[counts.cumsum() - counts], counts


def cells_of(grid: Grid) -> Cells:
    return _discs(grid) if grid._lattice is None else _tiles(grid.positions, grid._lattice)


def ridge_strengths(cells: Cells, between_units: Floats) -> Floats:
    """For each wall, from 0 up to the median dissimilarity across a wall, to 1 for the highest."""
    inner = cells.sides[:, 1] != OUTSIDE
    if not inner.any():
        return np.zeros(len(inner))
    heights = between_units[tuple(cells.sides.T)]
    low, high = np.quantile(heights[inner], [0.5, 0.98], method="nearest")
    high = high if high > low else heights[inner].max()
    return np.clip((heights - low) / (high - low or 1), 0, 1) * inner


def _polygon(n_sides: int) -> Floats:
    angles = np.pi * (2 * np.arange(n_sides) + 1) / n_sides
    return np.column_stack([np.cos(angles), np.sin(angles)]) / (2 * np.cos(np.pi / n_sides))


def _normals(corners: Floats) -> Floats:
    """The step to the cell beyond the side that starts at each corner."""
    return corners + np.roll(corners, -1, axis=0)


def _tiles(centres: Floats, lattice: Lattice) -> Cells:
    corners = _polygon(6 if lattice.hexagonal else 4)
    steps = np.rint(_normals(corners) * [2, lattice.row_height_squared**-0.5]).astype(int)
    row, place = lattice.places()
    unit_at = np.full((lattice.rows, 2 * lattice.cols), OUTSIDE)
    unit_at[row, place] = np.arange(len(centres))
    unit, side = np.divmod(np.arange(len(centres) * len(corners)), len(corners))
    row, place = row[unit] + steps[side, 1], place[unit] + steps[side, 0]
    wrapped = row % lattice.rows, place % (2 * lattice.cols)
    touching = (wrapped[0] == row) & (wrapped[1] == place)
    other = np.where(touching | lattice.toroidal, unit_at[wrapped], OUTSIDE)
    touching &= other != OUTSIDE
    walls = centres[unit, None] + np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)[side]
    once = ~touching | (unit < other)
    sides, links = np.column_stack([unit, other])[once], np.empty((0, 2, 2))
    return Cells(centres, corners, walls[once], sides, touching[once], links, 1.0, lattice.toroidal)


def _discs(grid: Grid) -> Cells:
    width = grid_view(grid).width
    centres, sides = grid.positions / width, edges_of(grid)
    links = centres[sides]
    along = links[:, 1] - links[:, 0]
    across = along[:, ::-1] * [0.2, -0.2] / np.hypot(*along.T).clip(1e-9)[:, None]
    walls = links.mean(axis=1)[:, None] + np.stack([across, -across], axis=1)
    return Cells(centres, _polygon(36), walls, sides, np.zeros(len(sides), bool), links, width)
