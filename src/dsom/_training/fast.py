"""The ``fast`` variant: the same result as the exhaustive search, on all cores.

Moving rows, summing them and copying them into tiles all wait for memory, and about a fifth of the
time is Python between kernels. So a second core gains well under a factor of two.
"""

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Flags, Floats, Indices, Reals
from dsom._kernels.fast.filtering import TILE, Shortlist, Tiles, filter_stacks
from dsom._kernels.fast.moves import NOWHERE, plan_moves
from dsom._kernels.fast.smoothing import BLOCK
from dsom._kernels.fast.verifying import (
    LINE,
    Neighbourhood,
    move_and_evaluate,
    reduce_stacks,
    verify_shortlist,
)
from dsom._kernels.paper.sums import Terms
from dsom._kernels.runtime.simd import aligned_zeros
from dsom._training.assignment import Assigner
from dsom._training.smoothing import Smoother
from dsom._training.topology import CUTOFF, Topology, gaussian

# The filter drops weights below this. Its error is then too small a share of a column's sum to
# keep many candidates in the running, unless the entries span more than whole terms can.
_FILTER_CUTOFF = 1e-10
_LARGEST_SUM = 2.0**53


class FastSteps:
    """The two phases of an iteration. Holds D twice: 12 bytes for each item and unit."""

    def __init__(self, terms: Terms, topology: Topology, team: Team) -> None:
        self._terms, self._topology, self._team = terms, topology, team
        n_items, n_units = len(terms.matrix), topology.n_units
        self._assigner = Assigner(terms.matrix, topology.rings, team)
        self._labels = np.full(n_items, NOWHERE)
        self._prototypes = np.full(n_units, NOWHERE)
        self._sums = aligned_zeros((n_units, -(-n_items // LINE) * LINE), np.float64)
        self._tiles = new_tiles(terms.matrix, n_units)
        self._shortlist = new_shortlist(self._tiles, n_units)
        shape = self._shortlist.ceilings.shape
        self._by_stack = np.empty(shape, np.int64), np.empty(shape)
        self._smoother = Smoother(topology, np.float32)
        self._cutoff = _FILTER_CUTOFF if terms.whole else CUTOFF
        # Either of two rough sums may be off, the one up and the other down.
        self._slack = 4 * (self._smoother.n_terms + 8) * 2.0**-24, 3 * self._cutoff * _LARGEST_SUM
        self.terms_added = 0

    def assign(self, prototypes: Indices) -> tuple[Indices, int]:
        if (prototypes == self._prototypes).all():
            return self._labels, 0
        self._prototypes = prototypes
        return self._assigner(prototypes)

    def represent(
        self, prototypes: Indices, labels: Indices, occupied: Flags, radius: float
    ) -> tuple[Indices, Floats, int]:
        """A prototype stands unless a candidate beats it."""
        topology, run, sums, tiles = self._topology, self._team.run, self._sums, self._tiles
        n_units, n_lines, n_stacks = len(sums), sums.shape[1] // LINE, len(tiles.minima)
        classes = occupied.nonzero()[0]
        near = Neighbourhood(topology.levels, gaussian(topology.distances, radius), classes)
        winners, best = prototypes.copy(), np.empty(n_units)

        moves = plan_moves(self._labels, labels, n_units, self._terms.whole)
        self._labels = labels
        cost = LINE * len(moves.items) + n_units * len(classes) / n_lines
        evaluated = run(
            move_and_evaluate, n_lines, cost, self._terms, moves, sums, near, winners, best
        )

        stale = classes[moves.changed[classes]]
        per_tile = self._smoother.prepare(radius, self._cutoff, occupied)
        cost = TILE * ((BLOCK + 1) * per_tile + TILE * len(stale))
        rough = sums, stale, tiles, self._smoother.first, self._smoother.second, self._slack
        n_listed = sum(run(filter_stacks, n_stacks, cost, *rough, self._shortlist, winners, best))

        cost = 4 * n_listed * len(classes) / n_stacks
        listed = tiles.candidates, self._shortlist
        evaluated += run(verify_shortlist, n_stacks, cost, sums, near, *listed, self._by_stack)
        reduce_stacks(self._by_stack, winners, best)

        lines = BLOCK * per_tile * n_stacks + int(self._shortlist.terms.sum())
        exact = len(moves.items) * len(labels) + sum(evaluated) * len(classes)
        self.terms_added += TILE * lines + exact
        return winners, best, sum(evaluated)


def new_tiles(matrix: Reals, n_units: int) -> Tiles:
    """Whole stacks, which repeated candidates fill up. The order affects only the speed."""
    n_stacks = -(-len(matrix) // TILE**2)
    items = np.arange(n_stacks * TILE**2) % len(matrix)
    # Like tiles are dealt to different stacks, so that the threads get equal work.
    dealt = alike_together(matrix, items).reshape(TILE, n_stacks, TILE).swapaxes(0, 1)
    return Tiles(
        np.ascontiguousarray(dealt, np.uint32).reshape(-1, TILE),
        aligned_zeros((n_stacks * TILE, n_units * TILE), np.float32),
        aligned_zeros((n_stacks, n_units * TILE), np.float32),
    )


def new_shortlist(tiles: Tiles, n_units: int) -> Shortlist:
    shape = len(tiles.sums), n_units
    return Shortlist(
        np.empty(shape[0], np.int64),
        np.empty(shape, np.uint16),
        np.empty(shape, np.uint16),
        np.empty(shape, np.float32),
        np.empty((len(tiles.minima), n_units), np.float32),
        np.zeros(len(tiles.minima), np.int64),
    )


def alike_together(matrix: Reals, items: Indices) -> Indices:
    """Split the items between two that are far apart, and so on down to rising runs of 16."""
    if len(items) <= TILE:
        return np.sort(items)
    to_one = matrix[items[matrix[items[0]][items].argmax()]][items]
    to_other = matrix[items[to_one.argmax()]][items]
    items = items[(to_one - to_other).argsort(kind="stable")]
    half = max(1, len(items) // TILE // 2) * TILE
    return np.append(alike_together(matrix, items[:half]), alike_together(matrix, items[half:]))
