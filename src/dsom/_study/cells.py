"""Train and time one cell of the experiment."""

import hashlib
import math
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Indices, Reals
from dsom._data.validation import check_matrix
from dsom._estimators import MedianSOM, make_estimator
from dsom._grid import as_grid
from dsom._model.fit import pose_problem, steps_for
from dsom._model.hyperparameters import Hyperparameters
from dsom._study.machine import hardware, versions
from dsom._study.names import EXHAUSTIVE, GAS
from dsom._study.neural_gas import GasSteps, ranges
from dsom._study.timing import Stopwatch, TimedSteps, Timing, Yardsticks
from dsom._training.initial import as_generator
from dsom._training.loop import History, Problem, train
from dsom._training.paper import PAPER_VARIANTS

# Its range is wide enough to need the rounding check too.
SMALL_MATRIX = np.abs(np.subtract.outer(*[np.arange(40.0) ** 9 / 7] * 2))
_VARIANTS = {"paper": list(PAPER_VARIANTS), "fast": ["fast"], "seeds": ["fast"]}


class _Protocol(NamedTuple):
    discarded: int
    most_runs: int
    enough_seconds: float


# Short runs are the noisy ones, and the cheap ones to repeat.
_PROTOCOLS = {
    "single": _Protocol(0, 7, 1),
    "paper": _Protocol(1, 5, math.inf),
    "once": _Protocol(0, 1, math.inf),  # to load the kernels
}


class _Run(NamedTuple):
    timing: Timing
    assigning_seconds: float
    terms: int
    # Of each iteration, and then the final ones.
    states: list[tuple[Indices, Any]]
    history: History


def train_cell(
    matrix: Reals, settings: dict[str, Any], protocol: str, threads: int
) -> dict[str, Any]:
    """The record of a cell. ``settings`` are arguments of `MedianSOM`; the variant may be a gas."""
    variant = settings["variant"]
    _time(SMALL_MATRIX, {"grid": (3, 3), "variant": variant, "n_iter": 2}, "once", 1)
    runs = _time(matrix, settings, protocol, 1)
    labels, prototypes = runs[0].states[-1]
    record = {
        "n_items": len(matrix),
        "n_units": len(prototypes),
        "settings": settings,
        "protocol": protocol,
        "hardware": hardware(),
        "versions": versions(),
        **_summary(runs, "cpu_seconds"),
        "terms": runs[0].terms,
        "assigning": median(run.assigning_seconds / run.timing.cpu_seconds for run in runs),
        "units_used": len(np.unique(labels)),
        "error": float(matrix[prototypes[labels], np.arange(len(labels))].mean()),
        "prototypes": prototypes.tolist(),
        "history": {name: values.tolist() for name, values in runs[0].history.items()},
    }
    if variant == "fast":
        together = _time(matrix, settings, protocol, threads)
        record["all_cores"] = {"threads": threads, **_summary(together, "wall_seconds")}
    return record


def _time(matrix: Reals, settings: dict[str, Any], protocol: str, threads: int) -> list[_Run]:
    discarded, most_runs, enough_seconds = _PROTOCOLS[protocol]
    with Team(1) as alone:
        yardsticks = Yardsticks(_pose(matrix, settings, alone))
    for _ in range(discarded):
        _run(matrix, settings, threads, yardsticks)
    runs: list[_Run] = []
    while len(runs) < most_runs and sum(run.timing.cpu_seconds for run in runs) < enough_seconds:
        runs.append(_run(matrix, settings, threads, yardsticks))
    return runs


def _pose(matrix: Reals, settings: dict[str, Any], team: Team) -> Problem:
    grid = as_grid(settings["grid"])
    params = Hyperparameters("median", **settings | {"grid": grid, "variant": "fast"})
    data = check_matrix(matrix, np.ones(len(matrix)), team)
    return pose_problem(data, params, params.init, as_generator(params.random_state), team, None)


def _run(matrix: Reals, settings: dict[str, Any], threads: int, yardsticks: Yardsticks) -> _Run:
    """Check the matrix, train, and assign the items once more, as `MedianSOM.fit` does."""
    states: list[tuple[Indices, Any]] = []
    variant = settings["variant"]
    stopwatch = Stopwatch(yardsticks, variant in EXHAUSTIVE)
    with Team(threads) as team:
        problem = _pose(matrix, settings, team)
        problem = problem._replace(observe=lambda *state: states.append(state))
        if variant in GAS:
            problem = problem._replace(radii=ranges(len(problem.start), len(problem.radii)))
        own = GasSteps(variant, matrix) if variant in GAS else steps_for(problem, variant)
        steps = TimedSteps(own, stopwatch)
        prototypes, history = train(steps, problem)
        states.append((steps.assign(prototypes)[0], prototypes))
    return _Run(stopwatch.stop(), steps.assigning_seconds, steps.terms_added, states, history)


def _summary(runs: list[_Run], clock: str) -> dict[str, Any]:
    times = {name: [getattr(run.timing, name) for run in runs] for name in Timing._fields}
    states = (np.concatenate(state).astype("<i8").tobytes() for state in runs[0].states)
    return {
        "seconds": median(times[clock]),
        **times,
        "fingerprints": [hashlib.sha256(state).hexdigest()[:16] for state in states],
    }


def compile_family(family: str) -> None:
    """``family`` is "paper" for all its variants, "fast", "seeds" for their search, or a method."""
    if variants := _VARIANTS.get(family):
        for variant in variants:
            MedianSOM((3, 3), variant, n_iter=2, n_jobs=1, random_state=0).fit(SMALL_MATRIX)
    else:
        make_estimator(family, grid=(3, 3), n_iter=2, n_jobs=1, random_state=0).fit(SMALL_MATRIX)
