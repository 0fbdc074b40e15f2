"""The batch relational SOM: its two phases, which also place new items, and its loop."""

from typing import NamedTuple

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Floats, Indices
from dsom._grid import Grid
from dsom._kernels.fast.moves import NOWHERE, move_rows, plan_moves
from dsom._kernels.fast.smoothing import BLOCK
from dsom._kernels.paper.sums import Terms
from dsom._kernels.relational import TILE, nearest_units, pair_sums, unit_moments
from dsom._kernels.runtime.simd import aligned_zeros
from dsom._training.assignment import assign
from dsom._training.loop import Problem, Trained, mean_energy
from dsom._training.smoothing import Smoother
from dsom._training.topology import CUTOFF, Topology, gaussian

# A unit with less than this share of an item around it takes none. What the cutoff of h drops is
# then below the rounding error of what it keeps.
_LEAST_MASS = 1e-14


class Centres(NamedTuple):
    """The units as weighted means of the classes at some radius. An item is at ``scales[j]``
    times its smoothed sum, less ``offsets[j]``, from unit j."""

    classes: Indices
    radius: float
    scales: Floats
    offsets: Floats


class RelationalSteps:
    """Holds D twice for the columns of ``terms.matrix``: 16 bytes an item and unit."""

    def __init__(self, terms: Terms, weights: Floats, topology: Topology, team: Team) -> None:
        self._terms, self._topology, self._team = terms, topology, team
        (n_items, n_columns), n_units = terms.matrix.shape, topology.n_units
        n_tiles = -(-n_columns // TILE)
        self.shares = weights / weights.max()
        self.sums = aligned_zeros((n_units, n_tiles * TILE), np.float64)
        self._tiles = aligned_zeros((n_tiles, n_units, TILE), np.float64)
        self._pairs = aligned_zeros((-(-n_units // TILE), n_units, TILE), np.float64)
        self._classes = np.full(n_items, NOWHERE)
        self._smoother = Smoother(topology, np.float64)

    def update(self, classes: Indices, radius: float) -> None:
        """Bring the partial sums and the neighbourhood up to date."""
        n_units, n_columns = len(self.sums), self._terms.matrix.shape[1]
        moves = plan_moves(self._classes, classes, n_units, self._terms.whole)
        self._team.run(move_rows, n_columns, len(moves.items), self._terms, moves, self.sums)
        self._classes, self._radius, self._changed = classes, radius, moves.changed
        self._sizes = np.bincount(classes, self.shares, n_units)
        n_inputs = self._smoother.prepare(radius, self._cutoff(), self._sizes > 0)
        self._tile_cost = (BLOCK + 1) * n_inputs

    def _cutoff(self) -> float:
        """Weights that rounding would lose beside every unit's nearest class can be left out."""
        occupied = self._sizes > 0
        gaps = self._topology.grid.distances[~occupied].min(axis=1, where=occupied, initial=np.inf)
        faintest = gaussian(gaps, self._radius).min(initial=1.0)
        return max(CUTOFF, 1e-16 * faintest) if self._terms.whole else CUTOFF

    def represent(self) -> Centres:
        """Centre the units on the classes of the last update."""
        team, topology, n_units = self._team, self._topology, len(self.sums)
        changed = self._changed, np.flatnonzero(self._changed)
        class_sums = self.sums, self._classes.astype(np.uint16), self.shares
        team.run(pair_sums, len(changed[1]), len(self.shares), *class_sums, *changed, self._pairs)
        moments = np.empty((len(self._pairs), 2, n_units))
        neighbourhood = topology.levels, gaussian(topology.distances, self._radius)
        stages = self._smoother.first, self._smoother.second
        team.run(
            unit_moments, len(moments), self._tile_cost,
            self._pairs, self._sizes, *neighbourhood, *stages, moments,
        )  # fmt: skip
        mass, scatter = moments.sum(axis=0)
        active = mass > _LEAST_MASS * self._sizes[self._sizes > 0].min()
        scales = active / np.where(active, mass, 1.0)
        offsets = np.where(active, scatter * scales * scales / 2, -np.inf)
        return Centres(self._classes, self._radius, scales, offsets)

    def assign(self, centres: Centres) -> tuple[Indices, Floats]:
        """Each column's nearest unit, the lowest on a tie, and its distance on the scale of D."""
        found = np.empty((2, self.sums.shape[1]))
        self._team.run(
            nearest_units, len(self._tiles), self._tile_cost,
            self.sums, self._changed, self._tiles, self._smoother.first, self._smoother.second,
            centres.scales, centres.offsets, found,
        )  # fmt: skip
        units, distances = found[:, : self._terms.matrix.shape[1]]
        return units.astype(np.int64), distances

    def class_pairs(self) -> Floats:
        """B(u,v)."""
        n_units = len(self.sums)
        return self._pairs.transpose(1, 0, 2).reshape(n_units, -1)[:, :n_units]


class Means(NamedTuple):
    """A relational map's units, and the arithmetic of the sums that reach them (see `Terms`)."""

    centres: Centres
    factors: Floats
    whole: bool


def train_relational(problem: Problem) -> tuple[Trained, Means]:
    data = problem.data
    steps = RelationalSteps(data.terms, data.weights, problem.topology, problem.team)
    labels = assign(data.matrix, problem.start, problem.topology.rings, problem.team)
    previous = np.full_like(labels, -1)
    energy, moved = [], []
    for radius in problem.radii:
        steps.update(labels, radius)
        centres = steps.represent()
        active = centres.scales > 0
        # Items scatter around their mean by half of what they do among themselves.
        energy.append((centres.offsets[active] / centres.scales[active]).sum())
        moved.append(np.count_nonzero(labels != previous))
        if problem.observe:
            problem.observe(labels, None)
        previous, (labels, distances) = labels, steps.assign(centres)
    history = {
        "radius": problem.radii,
        "energy": np.ldexp(energy, -data.exponent),
        "moved": np.array(moved),
    }
    shares = mixtures(centres, data.weights, problem.topology.grid)
    products = shares @ steps.class_pairs() @ shares.T / data.terms.factors.max()
    trained = Trained(
        labels,
        _representatives(labels, distances, shares, steps.sums),
        distances / data.terms.factors.max(),
        products - (products.diagonal()[:, None] + products.diagonal()) / 2,
        history,
        mean_energy(history, data.weights),
    )
    return trained, Means(centres, data.terms.factors, data.terms.whole)


def mixtures(centres: Centres, weights: Floats, grid: Grid) -> Floats:
    """The share of an item of each class (columns) in each unit. The neighbourhood is taken
    relative to the nearest class, so that a unit with no item in reach has a place too."""
    sizes = np.bincount(centres.classes, weights / weights.max(), grid.n_units)
    squares = np.where(sizes > 0, grid.distances**2, np.inf)
    beyond = squares - squares.min(axis=1, keepdims=True)
    reach = np.exp(-np.minimum(beyond, 100 * centres.radius**2) / centres.radius**2)
    reach[reach < CUTOFF] = 0.0
    return reach / (reach * sizes).sum(axis=1, keepdims=True)


def _representatives(labels: Indices, distances: Floats, shares: Floats, sums: Floats) -> Indices:
    nearest_first = np.argsort(distances, kind="stable")
    used, firsts = np.unique(labels[nearest_first], return_index=True)
    items = np.empty(len(shares), np.int64)
    items[used] = nearest_first[firsts]
    empty = np.setdiff1d(np.arange(len(shares)), used)
    items[empty] = (shares[empty] @ sums)[:, : len(labels)].argmin(axis=1)
    return items
