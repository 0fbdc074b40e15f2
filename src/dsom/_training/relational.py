"""The loop of the batch relational SOM."""

from typing import NamedTuple

import numpy as np

from dsom._base.types import Floats, Indices
from dsom._grid import Grid
from dsom._training.assigning import assign
from dsom._training.loop import Job, Trained, mean_energy
from dsom._training.relational_steps import Centres, RelationalSteps
from dsom._training.topology import CUTOFF


class Means(NamedTuple):
    """A relational map's units, and the arithmetic of the sums that reach them (see `Terms`)."""

    centres: Centres
    factors: Floats
    whole: bool


def train_relational(job: Job) -> tuple[Trained, Means]:
    data = job.data
    steps = RelationalSteps(data.terms, data.weights, job.topology, job.team)
    labels = assign(data.matrix, job.start, job.topology.rings, job.team)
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
    history = {
        "radius": job.radii,
        "energy": np.ldexp(energy, -data.exponent),
        "moved": np.array(moved),
    }
    shares = mixtures(centres, data.weights, job.topology.grid)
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
