"""Refine against a large sample of items without their matrix.

A candidate's row is computed when its turn comes, and then forgotten. What is kept is each item's
dissimilarity to the M prototypes.
"""

from collections.abc import Callable

import numpy as np

from dsom._base.progress import progress
from dsom._base.team import Team
from dsom._base.types import Floats, Indices, Reals
from dsom._data.comparing import all_pairs
from dsom._data.metrics.base import Batch, Metric
from dsom._data.validation import read_only, transpose_into
from dsom._kernels.matrix_scans import nearest_columns
from dsom._kernels.refine.swaps import find_second_nearest, try_streamed
from dsom._training.class_pairs import ClassPairs, class_pairs, class_shares
from dsom._training.layout import rank_pairs
from dsom._training.loop import Trained
from dsom._training.refine.objective import LINK_WEIGHTS, Objective, link
from dsom._training.refine.sampling import Sample, SampleSizes, draw, stratified
from dsom._training.topology import Topology

_MOST_GIVEN_FOR_ORDER = 1.002


def refine_streaming(
    items: Batch, metric: Metric, weights: Floats, start: Indices, sizes: SampleSizes,
    topology: Topology, rng: np.random.Generator, team: Team,
) -> tuple[Trained, ClassPairs]:  # fmt: skip
    """From the prototypes ``start``. The history is left empty."""
    shares = weights / weights.sum()
    # No links or pairs are known yet.
    links = link(np.empty((len(items), 0), np.int64), shares, topology)
    objective = Objective(shares, links, rank_pairs(np.zeros((1, 1)), np.ones(1)), topology, team)
    with progress("Improving", sizes.streamed_pairs(len(start))) as advance:
        return _Stream(items, metric, start, sizes, objective, rng, advance).run()


class _Stream:
    def __init__(
        self, items: Batch, metric: Metric, start: Indices, sizes: SampleSizes,
        objective: Objective, rng: np.random.Generator, advance: Callable[[int], object],
    ) -> None:  # fmt: skip
        self._items, self._metric, self._sizes, self._advance = items, metric, sizes, advance
        self._against, self._step = metric.against(items), metric.rows_per_call(items)
        self._objective, self._rng, self._team = objective, rng, objective.team
        self._prototypes = start
        # [i, u]. To the kernels this is the matrix, and the prototype of unit u is item u.
        self._to_units = np.empty((len(items), len(start)), np.float32)
        for run in self._runs(len(start)):
            transpose_into(self._to_units[:, run], self._rows(start[run]))
        # Of each candidate so far: its nearest items, and how near it came to being taken.
        self._nearest = np.repeat(np.arange(len(items))[:, None], len(LINK_WEIGHTS), axis=1)
        self._error_changes = np.full(len(items), np.inf)

    def run(self) -> tuple[Trained, ClassPairs]:
        """As with the matrix: k-medoids, a unit for each class, and swaps that mind the grid."""
        sizes, rng, units = self._sizes, self._rng, np.arange(len(self._prototypes))
        self._move_classes(units)
        offered = draw(
            Sample(np.arange(len(self._items)), self._medoids.shares), sizes.candidates, rng
        )
        for _ in range(sizes.passes):
            self._offer(rng.permutation(offered.rows), None)
        stands_for = np.bincount(offered.rows, offered.weights, len(self._items)).astype(np.float64)
        self._objective.links = link(self._nearest, stands_for, self._objective.topology)
        between = self._compare_classes().mean
        arranged = self._objective.arrange(self._from_units(), self._medoids, between, rng)
        self._move_classes(arranged().prototypes)
        runners_up = np.argsort(self._error_changes, kind="stable")[: sizes.runners_up]
        self._offer(rng.permutation(runners_up), self._medoids.totals[0] * _MOST_GIVEN_FOR_ORDER)
        self._move_classes(units)
        pairs, medoids = self._compare_classes(), self._medoids
        between = self._to_units[self._prototypes].astype(np.float64)
        objective = self._objective(medoids)[0]
        return Trained(
            medoids.labels, self._prototypes, medoids.nearest, between, {}, objective
        ), pairs

    def _move_classes(self, order: Indices) -> None:
        """Put class ``order[u]`` on unit u, and place the items by the tie rule."""
        self._prototypes, self._to_units = self._prototypes[order], self._to_units.take(order, 1)
        self._medoids = self._objective.place(self._from_units(), np.arange(len(order)))
        table = read_only(self._to_units)
        self._team.run(find_second_nearest, len(table), 4 * len(order), table, self._medoids)

    def _offer(self, candidates: Indices, error_limit: float | None) -> None:
        criterion = self._objective.swap_criterion(self._medoids, error_limit)
        state = self._prototypes, self._to_units, self._medoids, criterion, self._error_changes
        for run in self._runs(len(candidates)):
            some, n_items = candidates[run], len(self._items)
            rows = self._rows(some)
            self._nearest[some] = nearest_columns(rows, len(LINK_WEIGHTS), some, self._team, 0.0)
            Team(1).run(try_streamed, len(some), 10 * n_items, rows, some, *state)

    def _compare_classes(self) -> ClassPairs:
        """By the matrix of a few members of each, from which the layout is then judged too."""
        medoids, n_units = self._medoids, len(self._prototypes)
        each = max(2, self._sizes.initial // n_units)
        rows, weights = stratified(medoids.labels, class_shares(medoids.shares), each, self._rng)
        matrix = read_only(all_pairs(self._metric, self._items[rows], self._team.size))
        ranked, labels = rank_pairs(matrix, weights, 50_000, seed=1), medoids.labels[rows]
        self._objective.pairs = ranked._replace(
            first=rows[ranked.first], second=rows[ranked.second]
        )
        pairs, units = class_pairs(matrix, labels, weights, n_units, self._team), np.unique(labels)
        # In a few members an item often meets itself, and in a large class hardly ever.
        others = (
            1 - np.bincount(labels, (weights / np.bincount(labels, weights)[labels]) ** 2)[units]
        )
        others[others < 1e-9] = 1.0
        pairs.mean[units, units] /= others
        pairs.rms[units, units] /= np.sqrt(others)
        return pairs

    def _from_units(self) -> Reals:
        return read_only(
            transpose_into(np.empty(self._to_units.shape[::-1], np.float32), self._to_units)
        )

    def _runs(self, length: int) -> list[slice]:
        return [slice(start, start + self._step) for start in range(0, length, self._step)]

    def _rows(self, items: Indices) -> Reals:
        rows = self._against(self._items[items], np.float32, self._team.size)
        rows[np.arange(len(items)), items] = 0  # a user's function may round it
        self._advance(rows.size)
        return read_only(rows)
