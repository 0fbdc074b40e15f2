"""Seconds for `fit` over FasterPAM's, taking turns on seeds 0 to 6; medians."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.common import THREADS, Row, fasterpam, short, timed, uniform, words
from dsom import MedianSOM


def measure() -> Iterator[Row]:
    cases = [("words", words(), 20), ("uniform", uniform(), 20), ("uniform", uniform(), 40)]
    for name, matrix, side in [*cases, ("all entries equal", 1 - np.eye(3000), 15)]:
        runs = []
        for seed in (0, *range(7)):
            som = MedianSOM((side, side), refine=True, n_jobs=THREADS, random_state=seed)
            time.sleep(0.1)  # let the last one's threads stop spinning
            runs.append([timed(som.fit, matrix)[0], timed(fasterpam, matrix, side**2, seed)[0]])
        ours, theirs = np.median(runs[1:], axis=0)
        yield {
            "Case": f"{name}, {side}×{side}",
            "Refined": short(ours),
            "FasterPAM": short(theirs),
            "Ratio": f"{ours / theirs:.2f}",
        }
