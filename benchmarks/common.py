"""Data and timing for all parts."""

import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from dsom._base.types import Reals
from dsom._data.comparing import all_pairs
from dsom._data.metrics.strings import StringMetric
from dsom._study.files import read_words
from dsom._study.uniform import uniform_matrix
from dsom._study.words import drop_possessives_and_plurals

THREADS = 2
Row = dict[str, Any]


def word_list() -> list[str]:
    scowl = read_words(str(Path(__file__).parents[1] / "resources/scowl/english-words.10"))
    return drop_possessives_and_plurals(scowl)


@cache
def words() -> Reals:
    return all_pairs(StringMetric(), np.array(word_list(), object))


def uniform(n_items: int = 3000) -> Reals:
    return uniform_matrix(n_items, 0, np.float64 if n_items <= 3000 else np.float32)


def timed(function: Callable[..., Any], *args: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = function(*args)
    return time.perf_counter() - start, result


def median_seconds(function: Callable[..., Any], *args: Any, repeats: int = 3) -> float:
    return median(timed(function, *args)[0] for _ in range(repeats))


def fasterpam(matrix: Reals, n_units: int, seed: int) -> Any:
    import kmedoids

    return kmedoids.fasterpam(matrix, n_units, n_cpu=THREADS, random_state=seed)


def short(value: float) -> str:
    """Three significant digits."""
    return f"{float(f'{value:.3g}'):,g}"
