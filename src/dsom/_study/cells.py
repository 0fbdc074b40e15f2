"""Train and time one cell of the experiment."""

import hashlib
import time
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from dsom._base.types import Indices, Reals
from dsom._median import MedianSOM
from dsom._study.machine import hardware, versions

# Runs discarded, and runs timed.
PROTOCOLS = {"single": (0, 1), "paper": (1, 5)}
# Its range is wide enough to need the rounding check too.
SMALL_MATRIX = np.abs(np.subtract.outer(*[np.arange(40.0) ** 9 / 7] * 2))


class _Run(NamedTuple):
    cpu_seconds: float
    wall_seconds: float
    fingerprints: list[str]


def warm_up(variant: str) -> None:
    """Compile, or load, every kernel that the variant needs on a float64 matrix."""
    MedianSOM((3, 3), variant, n_iter=2, random_state=0).fit(SMALL_MATRIX)


def train_cell(
    matrix: Reals, settings: dict[str, Any], protocol: str, threads: int
) -> dict[str, Any]:
    """The record of a cell. ``settings`` are arguments of `MedianSOM`."""
    warm_up(settings["variant"])
    som = MedianSOM(**settings, n_jobs=1)
    alone = _time(som, matrix, protocol)
    record = {
        "n_items": len(matrix),
        "n_units": som.grid_.n_units,
        "settings": settings,
        "protocol": protocol,
        "hardware": hardware(),
        "versions": versions(),
        "seconds": median(run.cpu_seconds for run in alone),
        "cpu_seconds": [run.cpu_seconds for run in alone],
        "wall_seconds": [run.wall_seconds for run in alone],
        "units_used": len(np.unique(som.labels_)),
        "prototypes": som.prototypes_.tolist(),
        "history": {name: values.tolist() for name, values in som.history_.items()},
        "fingerprints": alone[0].fingerprints,
    }
    if som.variant == "fast":
        together = _time(som.set_params(n_jobs=threads), matrix, protocol)
        record["all_cores"] = {
            "threads": threads,
            "seconds": median(run.wall_seconds for run in together),
            "fingerprints": together[0].fingerprints,
        }
    return record


def _time(som: MedianSOM, matrix: Reals, protocol: str) -> list[_Run]:
    discarded, timed = PROTOCOLS[protocol]
    return [_run(som, matrix) for _ in range(discarded + timed)][discarded:]


def _run(som: MedianSOM, matrix: Reals) -> _Run:
    steps: list[tuple[Indices, Any]] = []
    cpu, wall = time.process_time(), time.perf_counter()
    som._fit(matrix, None, lambda labels, prototypes: steps.append((labels, prototypes)))
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    steps.append((som.labels_, som.prototypes_))
    states = (np.concatenate(step).astype("<i8").tobytes() for step in steps)
    return _Run(cpu, wall, [hashlib.sha256(state).hexdigest()[:16] for state in states])
