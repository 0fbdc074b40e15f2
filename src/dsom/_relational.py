"""The batch relational Self-Organizing Map."""

from typing import Any

import numpy as np

from dsom._estimator import SOM, Job
from dsom._fast import assign
from dsom._grid import Grid
from dsom._kernels.sums import Terms
from dsom._relational_steps import Centres, RelationalSteps
from dsom._team import Team
from dsom._topology import CUTOFF
from dsom._types import Floats, Indices, Reals


class RelationalSOM(SOM):
    """A self-organizing map whose units are weighted means of the items.

    The dissimilarities play the part of squared distances: on squared Euclidean distances this is
    the ordinary batch SOM. On other input an item's distance to a unit may be negative.

    Parameters
    ----------
    grid, n_iter, radius, init, n_jobs, random_state
        As for :class:`MedianSOM`.

    Attributes
    ----------
    labels_, grid_, item_names_
        As for :class:`MedianSOM`.
    prototypes_ : ndarray of shape (M,)
        An item to represent each unit: its nearest member, or for an empty unit the nearest item.
    history_ : dict of ndarrays of shape (n_iter,)
        ``radius``; ``energy``, the sum of h times the distance over all items and units;
        ``moved``, the items that changed unit.
    """

    _centres: Centres
    _factors: Floats
    _whole: bool

    def __init__(
        self,
        grid: Grid | tuple[int, int] = (10, 10),
        n_iter: int = 100,
        radius: tuple[float, float] | None = None,
        init: Any = "random",
        n_jobs: int | None = None,
        random_state: Any = None,
    ) -> None:
        self.grid = grid
        self.n_iter = n_iter
        self.radius = radius
        self.init = init
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _train(self, job: Job) -> None:
        data = job.data
        steps = RelationalSteps(data.terms, data.weights, job.topology, job.team)
        labels, _ = assign(data.matrix, job.start, job.topology.rings, job.team)
        previous = np.full_like(labels, -1)
        energy, moved = [], []
        for radius in job.radii:
            steps.update(labels, radius)
            centres = steps.represent()
            active = centres.scales > 0
            # Items scatter around their mean by half of what they do among themselves.
            energy.append((centres.offsets[active] / centres.scales[active]).sum())
            moved.append(np.count_nonzero(labels != previous))
            job.observe(labels, None)
            previous, (labels, distances) = labels, steps.assign(centres)
        self.history_ = {
            "radius": job.radii,
            "energy": np.ldexp(energy, -data.exponent),
            "moved": np.array(moved),
        }
        self.labels_, self._centres = labels, centres
        _, self._factors, self._whole = data.terms
        mixtures = self._mixtures()
        self.prototypes_ = _representatives(labels, distances, mixtures, steps.sums)
        products = mixtures @ steps.class_pairs() @ mixtures.T / self._factors.max()
        self._between_units = products - (products.diagonal()[:, None] + products.diagonal()) / 2

    def _mixtures(self) -> Floats:
        """The share of an item of each class (columns) in each unit. Weights are taken relative
        to the nearest class, so that a unit with no item in reach has a place too."""
        classes, radius = self._centres[:2]
        sizes = np.bincount(classes, self._weights / self._weights.max(), self.grid_.n_units)
        squares = np.where(sizes > 0, self.grid_.distances**2, np.inf)
        beyond = squares - squares.min(axis=1, keepdims=True)
        weights = np.exp(-np.minimum(beyond, 100 * radius**2) / radius**2)
        weights[weights < CUTOFF] = 0.0
        return weights / (weights * sizes).sum(axis=1, keepdims=True)

    def _references(self) -> Indices:
        return np.arange(self.n_features_in_)

    def _steps_for(self, columns: Reals, team: Team) -> RelationalSteps:
        terms = Terms(columns, self._factors, self._whole)
        steps = RelationalSteps(terms, self._weights, self._topology, team)
        steps.update(self._centres.classes, self._centres.radius)
        return steps

    def _place(self, columns: Reals, team: Team) -> Indices:
        return self._steps_for(columns, team).assign(self._centres)[0]

    def _to_units(self, columns: Reals) -> Floats:
        sums = self._steps_for(columns, Team(1)).sums[:, : columns.shape[1]]
        return (self._mixtures() @ sums - self._centres.offsets[:, None]) / self._factors.max()


def _representatives(labels: Indices, distances: Floats, mixtures: Floats, sums: Floats) -> Indices:
    nearest_first = np.argsort(distances, kind="stable")
    used, firsts = np.unique(labels[nearest_first], return_index=True)
    items = np.empty(len(mixtures), np.int64)
    items[used] = nearest_first[firsts]
    empty = np.setdiff1d(np.arange(len(mixtures)), used)
    items[empty] = (mixtures[empty] @ sums)[:, : len(labels)].argmin(axis=1)
    return items
