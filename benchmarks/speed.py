"""Median seconds for all of `fit`, taking turns seed by seed; (n) is the number of runs."""

import itertools
import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import plain_numpy
from benchmarks.common import THREADS, Row, fasterpam, short, timed, uniform, words
from dsom import Grid, MedianSOM
from dsom._base.types import Reals

_RUNS = 9
_SECONDS_EACH = 12  # a contender that has used this much gets no further turn


def measure() -> Iterator[Row]:
    # With the most time over FasterPAM's, and the least speed-up over partial_sums, aimed at.
    for side, targets in ((10, (0.4, None)), (20, (0.4, 70))):
        yield _race("words 3,202", words(), side, *targets)
    for side, targets in ((10, (0.5, None)), (20, (0.6, 100))):
        yield _race("uniform 3,000", uniform(), side, *targets)
    yield _race("uniform 20,000 float32", uniform(20_000), 20, 0.2, None)


def _race(name: str, matrix: Reals, side: int, most: float, least: int | None) -> Row:
    contenders: dict[str, Callable[..., Any]] = {
        "fast": partial(_fit, "fast", THREADS),
        "FasterPAM": lambda d, side, seed: fasterpam(d, side**2, seed),
        "fast, 1 thread": partial(_fit, "fast", 1),
        "NumPy": _numpy,
        "bb_memo": partial(_fit, "bb_memo", 1),
        "partial_sums": partial(_fit, "partial_sums", 1),
    }
    for contender in contenders.values():
        contender(matrix[:300, :300].copy(), 5, 0)
    seconds: dict[str, list[float]] = {label: [] for label in contenders}
    for seed, expected in itertools.islice(_good_seeds(matrix, side), _RUNS):
        for label, contender in contenders.items():
            budget = _SECONDS_EACH * (3 if label in ("fast", "FasterPAM") else 1)
            if sum(seconds[label]) < budget:
                time.sleep(0.1)  # let the last one's threads stop spinning
                elapsed, result = timed(contender, matrix, side, seed)
                seconds[label].append(elapsed)
                if isinstance(result, MedianSOM):
                    np.testing.assert_array_equal(result.prototypes_, expected.prototypes_)
    middle = {label: median(times) for label, times in seconds.items()}
    ratio, speedup = middle["fast"] / middle["FasterPAM"], middle["partial_sums"] / middle["fast"]
    return {
        "Case": f"{name}, {side}×{side}",
        **{label: f"{short(middle[label])} ({len(seconds[label])})" for label in contenders},
        "fast / FasterPAM": f"{ratio:.2f} ({'meets' if ratio <= most else 'MISSES'} {most})",
        "partial_sums / fast": f"{speedup:.0f}"
        + (f" ({'meets' if speedup >= least else 'MISSES'} {least})" if least else ""),
    }


def _good_seeds(matrix: Reals, side: int) -> Iterator[tuple[int, MedianSOM]]:
    """A map that collapses takes half the time, which would flatter us."""
    for seed in itertools.count():
        som = _fit("fast", THREADS, matrix, side, seed)
        if len(set(som.labels_)) > side**2 / 2:
            yield seed, som


def _fit(variant: str, n_jobs: int, matrix: Reals, side: int, seed: int) -> MedianSOM:
    return MedianSOM((side, side), variant, n_jobs=n_jobs, random_state=seed).fit(matrix)


def _numpy(matrix: Reals, side: int, seed: int) -> Any:
    with threadpool_limits(THREADS):
        return plain_numpy.train(matrix, Grid.hexagonal(side, side), seed)
