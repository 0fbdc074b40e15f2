"""The ``fast`` variant: the same result as the exhaustive search, on all cores."""

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Flags, Floats, Indices, Reals
from dsom._kernels.assignment import Rings
from dsom._kernels.filtering import TILE, filter_tiles, verify_tiles
from dsom._kernels.lanes import aligned_zeros
from dsom._kernels.moves import NOWHERE, plan_moves
from dsom._kernels.shared_assignment import assign_by_groups, group_units
from dsom._kernels.sums import Terms
from dsom._training.smoother import Smoother
from dsom._training.topology import CUTOFF, Topology, gaussian

# The filter drops weights below this. Its error is then too small a share of a column's sum to
# keep many candidates in the running, unless the entries span more than whole terms can.
_FILTER_CUTOFF = 1e-10
_LARGEST_SUM = 2.0**53


def assign(matrix: Reals, rows: Indices, rings: Rings, team: Team) -> tuple[Indices, int]:
    """The unit of each column, given each unit's row; and the neighbours consulted."""
    groups = group_units(rows, len(matrix))
    labels = np.empty(matrix.shape[1], np.int64)
    # Ties can cost up to M² an item.
    cost = len(rows) * max(1, len(rows) / 100)
    return labels, sum(team.run(assign_by_groups, len(labels), cost, matrix, groups, rings, labels))


class FastSteps:
    """The two phases of an iteration. Holds D twice: 12 bytes for each item and unit."""

    def __init__(self, terms: Terms, topology: Topology, team: Team) -> None:
        self._terms, self._topology, self._team = terms, topology, team
        n_items, n_units = len(terms.matrix), topology.n_units
        n_tiles = -(-n_items // TILE)
        self._labels = np.full(n_items, NOWHERE)
        self._prototypes = np.full(n_units, NOWHERE)
        self._sums = aligned_zeros((n_units, n_tiles * TILE), np.float64)
        self._sums[:, n_items:] = 2 * _LARGEST_SUM  # padding must never look best
        self._tiles = aligned_zeros((n_tiles, n_units, TILE), np.float32)
        self._rough = np.empty((n_tiles, n_units), np.float32)
        # Each piece of work reports in the row of its first tile; the other rows are never touched.
        self._lowest = np.empty_like(self._rough)
        self._verified = np.empty(self._rough.shape), np.empty(self._rough.shape, np.int64)
        self._smoother = Smoother(topology, np.float32)
        self._cutoff = _FILTER_CUTOFF if terms.whole else CUTOFF
        # Either of two rough sums may be off, the one up and the other down.
        self._relative_error = 4 * (self._smoother.n_terms + 8) * 2.0**-24
        self._absolute_error = 3 * self._cutoff * _LARGEST_SUM

    def assign(self, prototypes: Indices) -> tuple[Indices, int]:
        if np.array_equal(prototypes, self._prototypes):
            return self._labels, 0
        self._prototypes = prototypes
        return assign(self._terms.matrix, prototypes, self._topology.rings, self._team)

    def represent(
        self, labels: Indices, occupied: Flags, radius: float
    ) -> tuple[Indices, Floats, int]:
        lowest = self._filter(labels, occupied, radius)
        ceilings = lowest.astype(np.float64) * (1 + self._relative_error) + self._absolute_error
        n_tiles, n_units = self._rough.shape
        sums = self._sums, len(labels)
        neighbourhood = self._topology.levels, gaussian(self._topology.distances, radius), occupied
        # Usually one tile survives for each unit, but with heavy ties all may: M² a tile.
        cost = n_units * n_units * min(1, n_units / 1000)
        pieces = self._team.run(
            verify_tiles,
            n_tiles,
            cost,
            *sums,
            *neighbourhood,
            self._rough,
            ceilings,
            self._verified,
        )
        best, winners = (found[0].copy() for found in self._verified)
        for start, _ in pieces[1:]:
            later_best, later_winners = (found[start] for found in self._verified)
            np.copyto(winners, later_winners, where=later_best < best)
            np.minimum(best, later_best, out=best)
        return winners, best, sum(evaluated for _, evaluated in pieces)

    def _filter(self, labels: Indices, occupied: Flags, radius: float) -> Reals:
        n_tiles, n_units = self._rough.shape
        moves = plan_moves(self._labels, labels, n_units, self._terms.whole)
        self._labels = labels
        cost = TILE * len(moves.items) + self._smoother.prepare(radius, self._cutoff, occupied)
        update = self._terms, moves, self._sums, self._tiles
        stages = self._smoother.first, self._smoother.second
        found = self._rough, self._lowest
        starts = self._team.run(filter_tiles, n_tiles, cost, *update, *stages, *found)
        return self._lowest[starts].min(axis=0)
