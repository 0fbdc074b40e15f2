"""The paper's variants: one thread, and an assignment phase that is the same for all."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Flags, Floats, Indices
from dsom._kernels.paper import search
from dsom._kernels.paper.assignment import assign_items
from dsom._kernels.paper.sums import Terms, class_minima, partial_sums, sort_into_classes
from dsom._training.topology import Topology, gaussian


class Variant(NamedTuple):
    search: Callable[..., int]
    bounded: bool = False
    memoised: bool = False


PAPER_VARIANTS = {
    "naive": Variant(search.naive),
    "partial_sums": Variant(search.exhaustive),
    "early_stopping": Variant(search.early_stopping, memoised=True),
    "bb_single": Variant(search.bb_single, bounded=True),
    "bb_full": Variant(search.bb_full, bounded=True),
    "bb_short": Variant(search.bb_short, bounded=True),
    "bb_ordered": Variant(search.bb_ordered, bounded=True),
    "bb_memo": Variant(search.bb_ordered, bounded=True, memoised=True),
}
VARIANTS = (*PAPER_VARIANTS, "fast")


class PaperSteps:
    """The two phases of an iteration, as one variant has them."""

    def __init__(self, variant: Variant, terms: Terms, topology: Topology, team: Team) -> None:
        self._variant, self._terms, self._topology, self._team = variant, terms, topology, team
        n_items, n_units = len(terms.matrix), topology.n_units
        self._sums = np.zeros((n_items, n_units))
        self._minima = np.zeros((n_units, n_units))
        self._labels: Indices | None = None
        self.terms_added = 0

    def assign(self, prototypes: Indices) -> tuple[Indices, int]:
        matrix, rings = self._terms.matrix, self._topology.rings
        labels = np.empty(len(matrix), np.int64)
        worst_cost = len(prototypes) ** 2
        consulted = self._team.run(
            assign_items, len(labels), worst_cost, matrix, prototypes, rings, labels
        )
        return labels, sum(consulted)

    def represent(
        self, prototypes: Indices, labels: Indices, occupied: Flags, radius: float
    ) -> tuple[Indices, Floats, int]:
        topology, team, variant = self._topology, self._team, self._variant
        n_items, n_units = self._sums.shape
        classes = sort_into_classes(labels, n_units)
        neighbourhood = gaussian(topology.distances, radius).take(topology.levels)
        state = search.begin(neighbourhood, self._sums, self._minima, classes, topology.by_distance)
        if variant.search is search.naive:
            evaluated = team.run(search.naive, n_units, n_items**2, state, self._terms)
        else:
            stale = self._stale_classes(labels)
            team.run(partial_sums, n_items, n_items, self._terms, classes, stale, self._sums)
            self.terms_added += n_items * int(np.diff(classes.starts)[stale].sum())
            if variant.bounded:
                class_minima(self._sums, classes, stale, np.flatnonzero(stale), self._minima)
            evaluated = team.run(variant.search, n_units, n_items * n_units, state)
        self.terms_added += int(state.terms.sum())
        best, winners = state.best, state.winners
        unreached = ~neighbourhood[occupied].any(axis=0)
        best[unreached], winners[unreached] = np.inf, prototypes[unreached]
        return winners, best, sum(evaluated)

    def _stale_classes(self, labels: Indices) -> Flags:
        """Section 6: the classes that gained or lost an item, or all without memoisation."""
        previous, self._labels = self._labels, labels
        if previous is None or not self._variant.memoised:
            return np.ones(self._topology.n_units, np.bool_)
        stale = np.zeros(self._topology.n_units, np.bool_)
        moved = labels != previous
        stale[labels[moved]] = stale[previous[moved]] = True
        return stale
