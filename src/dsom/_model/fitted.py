"""A fitted map."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from dsom._base.types import Floats, Indices
from dsom._data.matrix import numbered
from dsom._data.metrics.base import Batch, Metric
from dsom._grid import Grid
from dsom._training.class_pairs import ClassPairs, class_shares, squared_gaps
from dsom._training.embedding.free_centres import free_centres
from dsom._training.embedding.views import View, free_view, grid_view
from dsom._training.loop import History
from dsom._training.relational import Means
from dsom._training.topology import Topology


class Sampling(NamedTuple):
    """Of a map that was trained without the matrix of its items."""

    rows: Indices | None  # until all are placed, which of them the map has
    held_out: Indices  # those that training did not use


class InputRows(NamedTuple):
    """Every row of the input: the training items, their copies, and any left out of a sample."""

    # [row]: the item that it is a copy of, or -1. Incomplete items follow the N training items.
    items: Indices
    units: Indices
    weights: Floats
    names: list[str] | None
    distances: Floats | None = None  # to the unit; a file does not keep them

    @property
    def firsts(self) -> Indices:
        """The row of each item."""
        rows = np.full(self.items.max() + 2, len(self.items))  # the last is for -1
        np.minimum.at(rows, self.items, np.arange(len(self.items)))
        return rows[:-1][rows[:-1] < len(self.items)]


class Embedding(NamedTuple):
    """Items' own places. A first axis of two is that of the views: grid, then free."""

    free_centres: Floats  # [u]
    anchors: Floats  # [view, u]: the middle of the unit's items
    places: Floats | None  # [view, row]; the file of a very large map does not keep them
    # [row, k]: its nearest rows, or itself where they are unknown. No model file keeps them.
    neighbours: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class FittedMap:
    """All that training found, for N items on M units. It holds no matrix."""

    grid: Grid
    settings: dict[str, Any]  # the estimator's arguments, but for the grid and the threads
    labels: Indices  # [i]: the unit of item i
    prototypes: Indices  # [u]: the item that stands for unit u
    weights: Floats
    between_units: Floats  # [u, v]: their dissimilarity
    history: History
    # Format 1 has none of the next three.
    class_pairs: ClassPairs | None
    objective: float | None  # what the method minimises, by which seeds can be compared
    fence: float | None  # an item beyond this from its unit is far
    means: Means | None = None  # only a relational map has them
    item_names: list[str] | None = None
    # If it was fitted on items and not on a matrix: how they are compared, and the `references`.
    metric: Metric | None = None
    reference_items: Batch | None = None
    reading: dict[str, Any] = field(default_factory=dict)  # as in `Dataset`
    clusters: Indices | None = None  # [u]: its super-cluster, if those were asked for
    sampling: Sampling | None = None
    unit_names: list[str] | None = None  # the prototypes', where a file has dropped the others
    rows: InputRows | None = None  # formats 1 and 2 lack them, but for a map of a matrix
    least_coverage: float | None = None  # an item with less data than this is incomplete
    embedding: Embedding | None = None  # `fit` alone does not make one

    @cached_property
    def n_incomplete(self) -> int:
        """Of the input's rows."""
        return int(np.count_nonzero(self.rows.items >= self.n_items)) if self.rows else 0

    @property
    def training_rows(self) -> InputRows:
        """A row for each training item."""
        return InputRows(np.arange(self.n_items), self.labels, self.weights, self.item_names)

    @cached_property
    def distinct_rows(self) -> InputRows:
        """The training items and the incomplete ones, in the order of the input."""
        if self.rows is None or not self.n_incomplete:
            return self.training_rows
        rows, known = self.rows, self.rows.items >= 0
        firsts, totals = np.sort(rows.firsts), np.bincount(rows.items[known], rows.weights[known])
        names = rows.names and [rows.names[row] for row in firsts]
        items = rows.items[firsts]
        return InputRows(items, rows.units[firsts], totals[items].astype(np.float64), names)

    def with_items_as_rows(self) -> Self:
        return replace(self, rows=self.training_rows)

    def with_rows_as_items(self) -> Self:
        """The same median map, as if training had kept the copies apart."""
        if (rows := self.rows) is None or len(rows.items) == len(rows.firsts):
            return self
        incomplete = rows.items >= self.n_items
        kept, items = np.flatnonzero(~incomplete), np.argsort(np.argsort(incomplete, kind="stable"))
        firsts, sampling = items[rows.firsts], self.sampling
        return replace(
            self,
            labels=rows.units[kept],
            prototypes=firsts[self.prototypes],
            weights=rows.weights[kept],
            item_names=rows.names and [rows.names[row] for row in kept],
            sampling=sampling and sampling._replace(held_out=firsts[sampling.held_out]),
            rows=rows._replace(items=items),
        )

    @property
    def method(self) -> str:
        return "median" if self.means is None else "relational"

    @property
    def n_items(self) -> int:
        return len(self.labels)

    @property
    def names(self) -> list[str]:
        if self.item_names:
            return self.item_names
        names = numbered(self.n_items)
        for item, name in zip(self.prototypes, self.prototype_names, strict=True):
            names[item] = name
        return names

    @property
    def prototype_names(self) -> list[str]:
        if self.item_names:
            return [self.item_names[item] for item in self.prototypes]
        return self.unit_names or [str(item) for item in self.prototypes]

    @property
    def sizes(self) -> Floats:
        """The weight of each unit's items."""
        return np.bincount(self.labels, self.weights, self.grid.n_units).astype(np.float64)

    @cached_property
    def references(self) -> Indices:
        """The training items that a new item must be compared with."""
        return np.unique(self.prototypes) if self.means is None else np.arange(self.n_items)

    @cached_property
    def topology(self) -> Topology:
        return Topology(self.grid)

    @property
    def class_table(self) -> ClassPairs:
        """Format 1 knows nothing of the items, so there each class is taken to sit on its unit."""
        if self.class_pairs is not None:
            return self.class_pairs
        between = np.maximum(self.between_units, 0)
        return ClassPairs(*[between if self.means is None else np.sqrt(between)] * 2)

    @property
    def class_gaps(self) -> Floats:
        """[u, v]: the distance between the classes' centres, on a scale up to about 1. An empty
        unit is taken for the one most like it."""
        used = np.unique(self.labels)
        stand_in = used[self.between_units[:, used].argmin(axis=1)]
        stand_in[used] = used
        rms = self.class_table.rms[np.ix_(stand_in, stand_in)]
        return np.sqrt(np.maximum(squared_gaps(rms / (rms.max() or 1.0)), 0))

    def view(self, name: str) -> View:
        return self._grid_view if name == "grid" else self._free_view

    @cached_property
    def _grid_view(self) -> View:
        return grid_view(self.grid)

    @cached_property
    def _free_view(self) -> View:
        if self.embedding:
            return free_view(self.embedding.free_centres)
        sizes = np.bincount(self.labels, class_shares(self.weights), self.grid.n_units)
        return free_view(free_centres(self.grid, self.class_gaps, sizes.astype(np.float64)))
