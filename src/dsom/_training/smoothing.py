"""Lay out the neighbourhood as the stages that `dsom._kernels.fast.smoothing` multiplies by."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsom._base.types import Flags, Floats
from dsom._grid import Lattice
from dsom._kernels.fast.smoothing import BLOCK, Stage, fill_stage
from dsom._training.topology import Topology, gaussian


class _Layout:
    """Every term that a stage could have.

    Within strip s, output ``targets[s, o]`` takes input ``sources[s, t]`` at the distance
    ``distances[levels[s, o, t]]``. A target of -1 is padding.
    """

    def __init__(
        self,
        targets: NDArray[Any],
        sources: NDArray[Any],
        levels: NDArray[Any],
        distances: Floats,
        dtype: Any,
    ) -> None:
        padding = -targets.shape[1] % BLOCK
        targets = np.pad(targets, ((0, 0), (0, padding)), constant_values=-1)
        levels = np.pad(levels, ((0, 0), (0, padding), (0, 0)), mode="edge")
        n_terms = sources.shape[1]
        self.distances = distances
        self.sources = np.repeat(sources, targets.shape[1] // BLOCK, axis=0).astype(np.uint16)
        by_block = levels.reshape(-1, BLOCK, n_terms).transpose(0, 2, 1)
        self.levels = np.ascontiguousarray(by_block, dtype=np.uint32)
        self.stage = Stage(
            np.where(targets < 0, targets.max() + 1, targets).reshape(-1, BLOCK).astype(np.int64),
            np.zeros(len(self.sources), np.int64),
            np.empty_like(self.sources),
            np.empty(self.levels.shape, dtype),
        )
        self.reached = np.empty(targets.size + 1, np.bool_)


class Smoother:
    """The neighbourhood of a grid as two stages, the second possibly empty.

    On a regular grid with Euclidean distance the Gaussian is one along the rows times one down
    the columns, which costs O(rows + cols) for each sum instead of O(M).
    """

    def __init__(self, topology: Topology, dtype: Any) -> None:
        lattice = topology.grid._lattice
        if lattice and lattice.distance == "euclidean" and min(lattice.rows, lattice.cols) > 2:
            self._layouts = _separate(lattice, dtype)
            self.first, self.second = (layout.stage for layout in self._layouts)
        else:
            units = np.arange(topology.n_units)[None]
            self._layouts = [
                _Layout(units, units, topology.levels[None], topology.distances, dtype)
            ]
            self.first = self._layouts[0].stage
            self.second = Stage._make(table[:0] for table in self.first)
        self.n_terms = sum(layout.sources.shape[1] for layout in self._layouts)
        self._distances = np.concatenate([layout.distances for layout in self._layouts])
        self._dtype = dtype

    def prepare(self, radius: float, cutoff: float, occupied: Flags) -> int:
        """Set the stages, without empty classes and factors below the cutoff. Returns the
        inputs that smoothing a tile reads, each of which is added to `BLOCK` outputs."""
        tables, n_terms = gaussian(self._distances, radius, cutoff).astype(self._dtype), 0
        for layout in self._layouts:
            terms = layout.sources, layout.levels, tables
            n_terms += fill_stage(layout.stage, *terms, occupied, layout.reached)
            tables, occupied = tables[len(layout.distances) :], layout.reached
        return n_terms


def _separate(lattice: Lattice, dtype: Any) -> list[_Layout]:
    """First each row is smoothed onto every place along it that any row has a unit at; then the
    rows are mixed, place by place."""
    units = np.arange(lattice.rows * lattice.cols).reshape(lattice.rows, lattice.cols)
    unit_places = lattice.places()[1].reshape(units.shape)
    places = np.unique(unit_places)
    between = np.arange(lattice.rows * len(places)).reshape(lattice.rows, -1)
    across = lattice.half_unit_gaps()[places[None, :, None], unit_places[:, None, :]]
    along_rows = _Layout(between, units, across, np.arange(2 * lattice.cols) / 2, dtype)

    # On a hexagonal grid a place has a unit in every other row.
    stride = len(places) // lattice.cols
    strips = np.arange(len(places))[:, None]
    rows = strips % stride + np.arange(0, lattice.rows, stride)
    real = rows < lattice.rows
    rows = np.minimum(rows, lattice.rows - 1)
    targets = np.where(real, units[rows, strips // stride], -1)
    heights = np.arange(lattice.rows) * np.sqrt(lattice.row_height_squared)
    return [along_rows, _Layout(targets, between.T, lattice.row_gaps()[rows], heights, dtype)]
