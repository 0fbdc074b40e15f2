"""Time a run on a machine whose speed drifts.

The run takes turns with two *yardsticks*: fixed iterations on the same matrix and grid. Most drift
comes from caches and memory that others share, which only work of the same kind feels alike.
"""

import time
from typing import NamedTuple

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Flags, Floats, Indices
from dsom._kernels.paper import search
from dsom._kernels.paper.sums import sort_into_classes
from dsom._training.loop import Problem, Steps
from dsom._training.paper import PAPER_VARIANTS, PaperSteps

# Between two turns a run goes on for this many times its own yardstick's time.
_TURN = 8


class Yardsticks:
    """One is an iteration of ``bb_ordered``. The other adds an exhaustive search, scaled up from a
    few units: that waits for each addition, and so is slowed far less by a crowded cache."""

    def __init__(self, problem: Problem) -> None:
        variant, topology = PAPER_VARIANTS["bb_ordered"], problem.topology
        self._steps = PaperSteps(variant, problem.data.terms, topology, Team(1))
        self._start, self._radius = problem.start, problem.radii[len(problem.radii) * 2 // 3]
        n_items, n_units = len(problem.data.matrix), topology.n_units
        square, sums = np.ones((n_units, n_units)), np.ones((n_items, n_units))
        classes = sort_into_classes(problem.start[:0], n_units)
        self._search = search.begin(square, sums, square, classes, topology.by_distance)

    def seconds(self) -> Floats:
        # Twice, or the times would depend on what the run has left in the caches.
        self._measure()
        return self._measure()

    def _measure(self) -> Floats:
        n_units, began = len(self._start), time.thread_time()
        labels, _ = self._steps.assign(self._start)
        occupied = np.bincount(labels, minlength=n_units) > 0
        self._steps.represent(self._start, labels, occupied, self._radius)
        bounded, few = time.thread_time() - began, 1 + n_units // 64
        search.exhaustive(0, few, self._search)
        searching = time.thread_time() - began - bounded
        return np.array([bounded, bounded + searching * n_units / few])


class Timing(NamedTuple):
    cpu_seconds: float
    wall_seconds: float
    # The yardsticks' mean seconds during the run.
    bounded_yardstick: float
    exhaustive_yardstick: float


class Stopwatch:
    """Runs from its creation, and stands still while the yardsticks have their turn."""

    def __init__(self, yardsticks: Yardsticks, is_exhaustive: bool) -> None:
        self._yardsticks, self._readings = yardsticks, [yardsticks.seconds()]
        self._own = int(is_exhaustive)
        self._laps: list[Floats] = []
        self._began = _clocks()

    def offer_turn(self) -> None:
        if time.process_time() - self._began[0] >= _TURN * self._readings[-1][self._own]:
            self._take_turn()

    def stop(self) -> Timing:
        self._take_turn()
        (cpu, wall), readings = np.transpose(self._laps), np.array(self._readings)
        in_yardsticks = cpu @ (2 / (readings[:-1] + readings[1:]))
        return Timing(cpu.sum(), wall.sum(), *(cpu.sum() / in_yardsticks))

    def _take_turn(self) -> None:
        self._laps.append(_clocks() - self._began)
        self._readings.append(self._yardsticks.seconds())
        self._began = _clocks()


class TimedSteps:
    """Any steps, with the yardsticks' turns between iterations, and the time spent assigning."""

    def __init__(self, steps: Steps, stopwatch: Stopwatch) -> None:
        self._steps, self._stopwatch = steps, stopwatch
        self.terms_added, self.assigning_seconds = 0, 0.0

    def assign(self, prototypes: Indices) -> tuple[Indices, int]:
        self._stopwatch.offer_turn()
        began = time.process_time()
        labels, consulted = self._steps.assign(prototypes)
        self.assigning_seconds += time.process_time() - began
        self.terms_added += consulted
        return labels, consulted

    def represent(
        self, prototypes: Indices, labels: Indices, occupied: Flags, radius: float
    ) -> tuple[Indices, Floats, int]:
        before = self._steps.terms_added
        found = self._steps.represent(prototypes, labels, occupied, radius)
        self.terms_added += self._steps.terms_added - before
        return found


def _clocks() -> Floats:
    return np.array([time.process_time(), time.perf_counter()])
