"""The ``fast`` variant: the same result as the exhaustive search, on all cores."""

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Flags, Floats, Indices
from dsom._kernels.filtering import TILE, filter_stacks
from dsom._kernels.lanes import aligned_zeros
from dsom._kernels.moves import NOWHERE, plan_moves
from dsom._kernels.sums import Terms
from dsom._kernels.verifying import LINE, Neighbourhood, crown, move_and_weigh, verify_suspects
from dsom._training.assigning import Assigner
from dsom._training.smoother import Smoother
from dsom._training.tiling import new_suspects, new_tiles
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
        self._suspects = new_suspects(self._tiles, n_units)
        shape = self._suspects.ceilings.shape
        self._by_stack = np.empty(shape, np.int64), np.empty(shape)
        self._smoother = Smoother(topology, np.float32)
        self._cutoff = _FILTER_CUTOFF if terms.whole else CUTOFF
        # Either of two rough sums may be off, the one up and the other down.
        self._slack = 4 * (self._smoother.n_terms + 8) * 2.0**-24, 3 * self._cutoff * _LARGEST_SUM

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
            move_and_weigh, n_lines, cost, self._terms, moves, sums, near, winners, best
        )

        stale = classes[moves.changed[classes]]
        cost = TILE * (self._smoother.prepare(radius, self._cutoff, occupied) + TILE * len(stale))
        rough = sums, stale, tiles, self._smoother.first, self._smoother.second, self._slack
        n_suspects = sum(run(filter_stacks, n_stacks, cost, *rough, self._suspects, winners, best))

        cost = 4 * n_suspects * len(classes) / n_stacks
        listed = tiles.candidates, self._suspects
        evaluated += run(verify_suspects, n_stacks, cost, sums, near, *listed, self._by_stack)
        crown(self._by_stack, winners, best)
        return winners, best, sum(evaluated)
