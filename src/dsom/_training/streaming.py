"""Improve prototypes against many items without their matrix.

Each candidate is compared with the *judges* alone, and takes the place of a prototype if that
lowers their error. The memory is that of the judges' dissimilarities to the M prototypes.
"""

from collections.abc import Callable

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Floats, Indices, Reals
from dsom._data.comparing import rows_per_call
from dsom._data.metrics.base import Batch, Metric
from dsom._data.validation import read_only
from dsom._kernels.neighbours import nearest_items
from dsom._kernels.swaps import Medoids, find_backups, try_streamed
from dsom._training.links import LINK_WEIGHTS
from dsom._training.sampling import Sample


class Stream:
    """``advance`` is told of the pairs that are compared."""

    def __init__(
        self,
        items: Batch,
        metric: Metric,
        judges: Sample,
        prototypes: Indices,
        team: Team,
        advance: Callable[[int], object],
    ) -> None:
        self._items, self._metric, self._team, self._advance = items, metric, team, advance
        self._judges = items[judges.rows]
        self._step = rows_per_call(metric, self._judges)
        self.prototypes = prototypes.copy()
        runs = range(0, len(prototypes), self._step)
        # [i, u]: from judge i to the prototype of u. To the kernels, unit u's prototype is item u.
        self.to_units = np.empty((len(judges.rows), len(prototypes)), np.float32)
        for start in runs:
            run = slice(start, start + self._step)
            self.to_units[:, run] = self._compare(prototypes[run], self._judges).T
        labels, shares = self.to_units.argmin(axis=1), judges.weights / judges.weights.sum()
        nearest = self.to_units.min(axis=1).astype(np.float64)
        self._medoids = Medoids(
            np.arange(len(prototypes)), labels, np.empty_like(labels), nearest,
            np.empty_like(nearest), shares, np.array([(nearest * shares).sum(), 0.0]),
        )  # fmt: skip
        table = read_only(self.to_units)
        team.run(find_backups, len(labels), 4 * len(prototypes), table, self._medoids)

    @property
    def error(self) -> float:
        return float(self._medoids.totals[0])

    def offer(self, candidates: Indices) -> Indices:
        """Try each in turn. Returns the judges nearest to each, which its row gives for free."""
        nearest = np.empty((len(candidates), len(LINK_WEIGHTS)), np.int64)
        n_judges, nobody = len(self._judges), np.full(self._step, -1)
        for start in range(0, len(candidates), self._step):
            run = slice(start, start + self._step)
            rows = self._compare(candidates[run], self._judges)
            self._team.run(nearest_items, len(rows), n_judges, rows, 0.0, nobody, nearest[run])
            state = self.prototypes, self.to_units, self._medoids
            Team(1).run(try_streamed, len(rows), 10 * n_judges, rows, candidates[run], *state)
        return nearest

    def bonds(self, candidates: Indices, weights: Floats, nearest: Indices) -> Reals:
        """The weight of the links between classes, from candidates to their nearest judges."""
        n_units, units = len(self.prototypes), self._items[self.prototypes]
        step = rows_per_call(self._metric, units)
        runs = (candidates[start : start + step] for start in range(0, len(candidates), step))
        own = np.concatenate([self._compare(run, units).argmin(axis=1) for run in runs])
        cells = own[:, None] * n_units + self._medoids.labels[nearest]
        links = np.outer(weights / weights.sum(), LINK_WEIGHTS) * (nearest >= 0)
        one_way = np.bincount(cells.ravel(), links.ravel(), n_units**2).reshape(n_units, n_units)
        np.fill_diagonal(one_way, 0)
        return (one_way + one_way.T).astype(np.float32)

    def _compare(self, rows: Indices, columns: Batch) -> Reals:
        block = self._metric.between(self._items[rows], columns, np.float32, self._team.size)
        self._advance(block.size)
        return read_only(block)
