"""Improve a trained median map by swapping prototypes and rearranging them on the grid.

The objective is the product of the quantisation error and the *disorder*: the share of links
between near items that the map stretches. Being a product, it weighs a percent of one against a
percent of the other, whatever the scale of the data.
"""

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Indices
from dsom._kernels.arrangement import Arrangement, anneal, count_bonds
from dsom._kernels.neighbours import nearest_items
from dsom._kernels.swaps import Links, Medoids, find_backups, try_swaps
from dsom._training.fast import assign
from dsom._training.loop import Job

_LINKS_PER_ITEM = 24
# By hops between a link's ends. Neighbours cannot all share a unit, so one hop is free.
_STRAIN = np.array([0, 0, 0.75, 1], np.float32)
# Added to the disorder, so that a map without any still weighs its error.
_DISORDER_FLOOR = 0.05
# In units of a class's strongest bond, which makes them suit any data.
_TEMPERATURES = np.append(np.geomspace(0.2, 0.04, 200), np.zeros(5))
_OFFERS = 128


def refine(prototypes: Indices, job: Job) -> tuple[Indices, Indices, float]:
    """Better prototypes, distinct as far as the items are, and their labels."""
    if len(prototypes) == 1:
        return prototypes, np.zeros(len(job.data.matrix), np.int64), 0.0
    search = _Search(job, prototypes)
    # Where the map is ordered already, local swaps are best. Where it is not, it is better to
    # find good classes regardless of the grid, and a place for each afterwards.
    best = search.swap(search.make_distinct(prototypes), passes=2)
    loose = search.swap(best.prototypes, passes=2, mind_the_grid=False)
    # Annealing is a lottery, and on small data more tickets are cheap.
    for _ in range(int(np.clip(100_000 // (len(job.data.matrix) * len(prototypes)), 1, 8))):
        best = min(best, search.swap(search.rearrange(loose), passes=4), key=_objective)
    return best.prototypes, best.labels, _objective(best)[0]


def _objective(medoids: Medoids) -> tuple[float, float]:
    error, disorder = medoids.totals
    return error * (disorder + _DISORDER_FLOOR), disorder


class _Search:
    def __init__(self, job: Job, trained: Indices) -> None:
        self._job, self._matrix, self._alone = job, job.data.matrix, Team(1)
        weights = job.data.weights / job.data.weights.max()
        self._shares = weights / weights.sum()
        self._links = self._link_neighbours()
        self._trained = self._place(trained)

    def make_distinct(self, prototypes: Indices) -> Indices:
        """Give each unit that repeats another's prototype the worst-served item around it."""
        labels, unserved = self._trained.labels, self._trained.nearest.copy()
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
            hops = self._job.topology.grid.hops[unit, labels[free]]
            around = free[hops == hops.min()]
            distinct[unit] = item = around[unserved[around].argmax()]
            unserved = np.minimum(unserved, self._matrix[item])
            unserved[item] = 0
        return distinct

    def swap(self, prototypes: Indices, passes: int, mind_the_grid: bool = True) -> Medoids:
        """Offer every item as a prototype, ``passes`` times or until few are taken."""
        medoids, n_items = self._place(prototypes), len(self._matrix)
        self._job.team.run(find_backups, n_items, 4 * len(prototypes), self._matrix, medoids)
        for _ in range(passes):
            error, disorder = medoids.totals
            # The rate of exchange at which the product stays the same.
            price = error / (disorder + _DISORDER_FLOOR) if mind_the_grid else 0.0
            swaps = self._alone.run(
                try_swaps, n_items, 200 * n_items,
                self._matrix, self._job.rng.permutation(n_items), medoids, self._links,
                price, self._trained.totals[0],
            )  # fmt: skip
            if sum(swaps) <= len(prototypes) // 25:
                break
        return self._place(medoids.prototypes)

    def rearrange(self, medoids: Medoids) -> Indices:
        """The same prototypes, on the units where annealing leaves their classes."""
        n_units, rings, rng = len(medoids.prototypes), self._job.topology.rings, self._job.rng
        bonds = np.zeros((n_units, n_units), np.float32)
        count_bonds(medoids.labels, self._links, bonds)
        reach = min(len(_STRAIN) - 2, rings.sizes.shape[1] - 1)
        order = np.arange(n_units)
        state = Arrangement(order, bonds, np.zeros_like(bonds), self._links.strain, rings, reach)
        temperatures = _TEMPERATURES * bonds.max(axis=1).mean(dtype=np.float64)
        noise = rng.exponential(size=8 * min(_OFFERS, n_units)).astype(np.float32)
        shifts = rng.integers(2**30, size=len(temperatures))
        self._alone.run(anneal, len(shifts), 50 * n_units**2, state, temperatures, noise, shifts)
        return medoids.prototypes[order]

    def _place(self, prototypes: Indices) -> Medoids:
        """The map that these prototypes give under the tie rule, but for the items' backups."""
        labels, _ = assign(self._matrix, prototypes, self._job.topology.rings, self._job.team)
        nearest = self._matrix[prototypes[labels], np.arange(len(labels))].astype(np.float64)
        disorder = count_bonds(labels, self._links, np.zeros_like(self._links.strain))
        totals = np.array([(nearest * self._shares).sum(), disorder])
        backups, second = np.empty_like(labels), np.empty_like(nearest)
        return Medoids(prototypes.copy(), labels, backups, nearest, second, self._shares, totals)

    def _link_neighbours(self) -> Links:
        """Link each item to its nearest, its own copies aside. Weights fall as 1/rank, so that
        every scale of neighbourhood counts about the same."""
        from scipy.sparse import csr_array

        n_items = len(self._matrix)
        nearest = np.empty((n_items, _LINKS_PER_ITEM), np.int64)
        self._job.team.run(nearest_items, n_items, n_items, self._matrix, 0.0, nearest)
        by_rank = 1 / np.arange(2, _LINKS_PER_ITEM + 2)
        items = np.arange(n_items)[:, None]
        weights = np.outer(self._shares, by_rank / by_rank.sum()) * (nearest != items)
        ends = np.repeat(items, _LINKS_PER_ITEM), nearest.ravel()
        one_way = csr_array((weights.ravel(), ends), shape=(n_items, n_items))
        both = one_way + one_way.T
        return Links(
            both.indptr.astype(np.int64),
            both.indices.astype(np.uint32),
            both.data.astype(np.float32),
            _STRAIN.take(self._job.topology.grid.hops, mode="clip"),
        )
