"""Find a better map than the trained one, by swapping prototypes and arranging them on the grid."""

from collections.abc import Callable
from functools import partial

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Indices
from dsom._kernels.matrix_scans import nearest_columns
from dsom._kernels.refine.swaps import Medoids, find_second_nearest, try_swaps
from dsom._training.class_pairs import class_pairs
from dsom._training.fast import FastSteps, alike_together
from dsom._training.layout import rank_pairs
from dsom._training.loop import Problem, train
from dsom._training.refine.objective import LINK_WEIGHTS, Objective, link

_PAIRS = 20_000
# Times the error of our k-medoids, which is itself about 1 % above FasterPAM's.
_MOST_PAID_FOR_ORDER = 1.065
# From this layout on, the data may fit the grid so well that a smooth sheet is the best map.
_SHEET_LIKE = 0.7
# With no more items than this to a unit, smoothing costs more in error than it gains in order.
_ITEMS_TO_SMOOTH = 2
# Too narrow to twist or collapse a map that is ordered.
_SMOOTHING_RADII = np.geomspace(2, 0.4, 15)
# A map whose objective is more than this times the best one's is out of the reach of swaps.
_WITHIN_REACH = 1.3


class Refinement:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._matrix = problem, problem.data.matrix
        weights = problem.data.weights / problem.data.weights.max()
        shares, items = weights / weights.sum(), np.arange(len(weights))
        nearest = nearest_columns(self._matrix, len(LINK_WEIGHTS), items, problem.team, 0.0)
        links = link(nearest, shares, problem.topology)
        pairs = rank_pairs(self._matrix, weights, _PAIRS, seed=1)
        self._objective = Objective(shares, links, pairs, problem.topology, problem.team)
        self._place = partial(self._objective.place, self._matrix)

    def begin(self) -> Callable[[Indices], tuple[Indices, Indices, float]]:
        """Call before training, so that a helper can anneal meanwhile. The function that is
        returned takes the trained prototypes, as a limit and as a rival. It gives better ones,
        distinct as far as the items are; their labels; and the objective."""
        if len(self._problem.start) == 1:
            return lambda trained: (trained, np.zeros(len(self._matrix), np.int64), 0.0)
        return partial(self._finish, self._arrange(self.k_medoids(self._problem.start)))

    def k_medoids(self, prototypes: Indices) -> Indices:
        """Distinct prototypes with a low error, regardless of the grid."""
        if len(prototypes) == 1:
            return prototypes
        medoids = self._swap(self._make_distinct(self._place(prototypes)), passes=4)
        # Like classes get near numbers, which keeps what annealing reads together in memory.
        return alike_together(self._matrix, self._make_distinct(self._place(medoids)))

    def _finish(
        self, annealed: Callable[[], Medoids], trained: Indices
    ) -> tuple[Indices, Indices, float]:
        objective, arranged, smooth = self._objective, annealed(), [self._place(trained)]
        limit = smooth[0].totals[0]
        if arranged.totals[0] > limit:
            arranged = self._arrange(self.k_medoids(trained))()
        limit = min(limit, _MOST_PAID_FOR_ORDER * arranged.totals[0])
        best = self._place(self._swap(arranged.prototypes, passes=3, error_limit=limit))
        crowded = len(arranged.labels) > _ITEMS_TO_SMOOTH * len(trained)
        if crowded and objective.layout(arranged) > _SHEET_LIKE:
            smooth.append(self._smooth(arranged.prototypes))
        for start in sorted(smooth, key=objective):
            if objective(start)[0] >= _WITHIN_REACH * objective(best)[0]:
                break
            rival = self._swap_to_limit(self._make_distinct(start), limit)
            if rival.totals[0] <= limit:
                best = min(best, rival, key=objective)
                break
        return best.prototypes, best.labels, objective(best)[0]

    def _make_distinct(self, medoids: Medoids) -> Indices:
        """Give each unit that repeats another's prototype the worst-served item around it."""
        prototypes, labels, unserved = medoids.prototypes, medoids.labels, medoids.nearest.copy()
        fullest_first = np.argsort(-np.bincount(labels, minlength=len(prototypes)), kind="stable")
        rows = prototypes[fullest_first]
        repeats = np.tril(self._matrix[np.ix_(rows, rows)] == 0, -1) | np.tril(
            rows[:, None] == rows, -1
        )
        distinct = prototypes.copy()
        unserved[prototypes] = 0
        for unit in fullest_first[repeats.any(axis=1)]:
            free = np.flatnonzero(unserved)
            if len(free) == 0:
                break
            hops = self._problem.topology.grid.hops[unit, labels[free]]
            around = free[hops == hops.min()]
            distinct[unit] = item = around[unserved[around].argmax()]
            unserved = np.minimum(unserved, self._matrix[item])
            unserved[item] = 0
        return distinct

    def _swap_to_limit(self, prototypes: Indices, limit: float) -> Medoids:
        """Give up order step by step, until the error is within the limit."""
        for passes, order in (2, 1.0), (1, 0.4), (1, 0.16):
            prototypes = self._swap(prototypes, passes, limit, order)
            medoids = self._place(prototypes)
            # More passes remove neither an excess that is only rounding, nor a large one.
            if not 1e-9 * limit < medoids.totals[0] - limit < 0.03 * limit:
                break
        return medoids

    def _swap(
        self, prototypes: Indices, passes: int, error_limit: float | None = None, order: float = 1.0
    ) -> Indices:
        """Offer every item as a prototype, ``passes`` times or until few are taken."""
        matrix, medoids, n_items = self._matrix, self._place(prototypes), len(self._matrix)
        self._problem.team.run(find_second_nearest, n_items, 4 * len(prototypes), matrix, medoids)
        for _ in range(passes):
            criterion = self._objective.swap_criterion(medoids, error_limit)
            criterion = criterion._replace(weight=order * criterion.weight)
            offers = matrix, self._problem.rng.permutation(n_items), medoids, criterion
            if (
                sum(Team(1).run(try_swaps, n_items, 200 * n_items, *offers))
                <= len(prototypes) // 25
            ):
                break
        return medoids.prototypes

    def _arrange(self, prototypes: Indices) -> Callable[[], Medoids]:
        problem, medoids = self._problem, self._place(prototypes)
        weights, n_units = problem.data.weights, len(prototypes)
        between = class_pairs(self._matrix, medoids.labels, weights, n_units, problem.team).mean
        return self._objective.arrange(self._matrix, medoids, between, problem.rng)

    def _smooth(self, prototypes: Indices) -> Medoids:
        """The map after a short run of the paper's algorithm."""
        short = self._problem._replace(start=prototypes, radii=_SMOOTHING_RADII, observe=None)
        return self._place(train(FastSteps(short.data.terms, short.topology, short.team), short)[0])
