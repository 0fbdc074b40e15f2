"""Which items stand in for all, when there are too many for their matrix."""

from typing import NamedTuple

import numpy as np

from dsom._base.types import Floats, Indices

# Fixed, and not a function of the memory, so that a seed gives the same map on any machine.
MOST_IN_A_MATRIX = 20_000
MOST_HELD_OUT = 2000
_INITIAL, _EVALUATED, _CANDIDATES = 5000, 40_000, 22_000
# After the classes are arranged, this share of the candidates is offered again.
_SECOND_CHANCE = 0.25


class SampleSizes(NamedTuple):
    initial: int  # the sample whose matrix gives the first prototypes
    evaluated: int  # the items whose error decides on a swap
    candidates: int  # those of them that are offered as prototypes, in each pass
    passes: int

    @property
    def runners_up(self) -> int:
        return round(_SECOND_CHANCE * self.candidates)

    def n_pairs(self, n_units: int) -> int:
        """All that training compares: three matrices of a sample, and the stream."""
        return 3 * self.initial**2 // 2 + self.streamed_pairs(n_units)

    def streamed_pairs(self, n_units: int) -> int:
        return self.evaluated * (n_units + self.passes * self.candidates + self.runners_up)


class Sample(NamedTuple):
    rows: Indices  # in rising order
    weights: Floats  # for how much of the whole each stands


def sizes_for(n_items: int, n_units: int, effort: float, share: float = 1.0) -> SampleSizes:
    """The number of distances grows in proportion to the effort, and not with N. A metric may ask
    for only a ``share`` of the streamed ones."""
    scale = (effort * share) ** 0.5
    initial = min(n_items, max(round(_INITIAL * min(1, effort**0.5)), 2 * n_units))
    evaluated = min(n_items, max(round(_EVALUATED * scale), initial, round(20 * n_units * scale)))
    offers = max(round(_CANDIDATES * scale), 2 * n_units)
    return SampleSizes(
        initial, evaluated, min(offers, evaluated), int(np.clip(offers // evaluated, 1, 4))
    )


def hold_out(weights: Floats, free: Indices, rng: np.random.Generator) -> Indices:
    """Some of the ``free`` items, to measure on. None is so heavy that training would miss it."""
    light = free[weights[free] <= 20 * weights.mean()]
    light = light[weights[light] > 0]
    count = min(MOST_HELD_OUT, len(light) // 20)
    return np.sort(rng.choice(light, count, replace=False))


def draw(whole: Sample, count: int, rng: np.random.Generator) -> Sample:
    """Priority sampling (Duffield, Lund and Thorup): heavy items are sure to be taken, and any
    weighted sum over the sample is an unbiased estimate of that over the whole."""
    if count >= len(whole.rows):
        return whole
    priorities = whole.weights / (1 - rng.random(len(whole.rows)))
    order = np.argpartition(-priorities, count)
    taken = np.sort(order[:count])
    return Sample(whole.rows[taken], np.maximum(whole.weights[taken], priorities[order[count]]))


def including(sample: Sample, rows: Indices) -> Sample:
    """With these rows too. Those that are new to it have no weight."""
    every = np.union1d(sample.rows, rows)
    weights = np.zeros(len(every))
    weights[np.searchsorted(every, sample.rows)] = sample.weights
    return Sample(every, weights)


def stratified(labels: Indices, weights: Floats, each: int, rng: np.random.Generator) -> Sample:
    """Up to ``each`` members of every class, which together have its whole weight."""
    order = np.lexsort((-weights / (1 - rng.random(len(labels))), labels))
    ranks = np.arange(len(order)) - np.searchsorted(labels[order], labels[order])
    rows = np.sort(order[ranks < each])
    totals, counts = np.bincount(labels, weights), np.bincount(labels[rows])
    whole = (counts == np.bincount(labels))[labels[rows]]
    return Sample(rows, np.where(whole, weights[rows], totals[labels[rows]] / counts[labels[rows]]))
