"""The loop that every variant of the median SOM runs."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Flags, Floats, Indices
from dsom._data.validation import Dissimilarities
from dsom._training.topology import Topology

# Called after each iteration with its labels and, where there are any, its prototypes.
Observer = Callable[[Indices, Indices | None], object] | None
History = dict[str, np.ndarray]


class Problem(NamedTuple):
    """Everything that training needs, checked."""

    data: Dissimilarities
    topology: Topology
    start: Indices
    radii: Floats
    rng: np.random.Generator
    team: Team
    observe: Observer


class Trained(NamedTuple):
    labels: Indices
    prototypes: Indices
    distances: Floats  # from each item to its unit
    between_units: Floats
    history: History
    objective: float


class Steps(Protocol):
    terms_added: int  # by `represent` so far, to partial sums, bounds and sums S

    def assign(self, prototypes: Indices) -> tuple[Indices, int]:
        """Each item's unit, and the number of neighbours consulted on ties."""

    def represent(
        self, prototypes: Indices, labels: Indices, occupied: Flags, radius: float
    ) -> tuple[Indices, Floats, int]:
        """Each unit's best candidate, its S, and the number of sums evaluated. A unit with no item
        in reach keeps its prototype, and its S is infinite."""


def train(steps: Steps, problem: Problem) -> tuple[Indices, History]:
    """Alternate the two phases, once for each radius. Returns the prototypes and the history."""
    data, prototypes, radii = problem.data, problem.start, problem.radii
    n_items = len(data.matrix)
    previous = np.full(n_items, -1)
    records = []
    for radius in radii:
        labels, consulted = steps.assign(prototypes)
        occupied = np.bincount(labels, data.weights, len(prototypes)) > 0
        prototypes, lowest_sums, evaluated = steps.represent(prototypes, labels, occupied, radius)
        reached = lowest_sums < np.inf
        moved = np.count_nonzero(labels != previous)
        records.append((lowest_sums[reached].sum(), moved, evaluated, consulted / n_items))
        previous = labels
        if problem.observe:
            problem.observe(labels, prototypes)
    energy, moves, sums, neighbours = map(np.array, zip(*records, strict=True))
    return prototypes, {
        "radius": radii,
        "energy": np.ldexp(energy, -data.exponent),
        "moved": moves,
        "sums": sums,
        "neighbours": neighbours,
    }


def mean_energy(history: History, weights: Floats) -> float:
    return float(history["energy"][-1] / weights.sum())
