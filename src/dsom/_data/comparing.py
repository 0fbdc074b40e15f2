"""The matrix of a batch of items, in calls short enough to be interrupted."""

import math
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from dsom._base.errors import InputError
from dsom._base.progress import progress, say
from dsom._base.resources import require_memory
from dsom._base.team import Team, count_threads
from dsom._base.types import Reals
from dsom._data.batches import Batch
from dsom._data.metrics.base import Metric
from dsom._data.metrics.function import FunctionMetric
from dsom._data.metrics.strings import StringMetric
from dsom._data.validation import transpose_into

_LARGEST_DOUBLE_MATRIX = 10_000
_WORTH_A_BAR_SECONDS, _WORTH_SAYING_SECONDS = 1, 5
# On one core, as estimated from the lengths alone, so that the limit is the same on any machine.
_MOST_HOURS_FOR_STRINGS = 10
# For a pair of strings: those of about 10,000 letters.
_GENOME_SECONDS = 3e-3
_MASH = "For genomes, `mash triangle *.fasta > distances.phy` is far quicker; map that file."


def all_pairs(metric: Metric, batch: Batch, n_jobs: int | None = None) -> Reals:
    n_items, dtype = len(batch), precision(metric, len(batch))
    require_memory(
        np.dtype(dtype).itemsize * n_items**2,
        f"The matrix of {n_items:,} items",
        "The refined method needs none above 20,000 items, and --sample 5000 trains any method on "
        "a part. Both still place them all.",
    )
    matrix = np.zeros((n_items, n_items), dtype)
    if n_items < 2:
        return matrix
    n_pairs = n_items * (n_items - 1) // 2
    _refuse_endless_strings(metric, batch, n_pairs)
    seconds = say_expected_time(metric, batch, n_pairs, n_jobs)
    tiles = list(_upper_tiles(n_items, metric.pairs_per_call(batch), count_threads(n_jobs)))
    slow = seconds > _WORTH_A_BAR_SECONDS
    total = sum(matrix[tile].size for tile in tiles)
    with progress("Comparing", total * slow) as advance, Team(count_threads(n_jobs)) as team:
        for rows, columns in tiles:
            block = metric.between(batch[rows], batch[columns], dtype, n_jobs)
            team.run(
                _mirror,
                block.shape[1],
                3 * len(block),
                block,
                matrix[rows, columns],
                matrix[columns, rows],
            )
            # A user's function may round differently in each direction, and on the diagonal.
            if columns.start == rows.start + 1:
                upper = np.triu(block[:, : len(block) - 1])
                square = np.pad(upper, [(0, 0), (1, 0)])
                matrix[rows, rows] = square + square.T
            advance(block.size)
    return matrix


def _mirror(start: int, stop: int, block: Reals, above: Reals, below: Reals) -> None:
    above[:, start:stop] = block[:, start:stop]
    transpose_into(below[start:stop], block[:, start:stop])


def _upper_tiles(n_items: int, n_pairs: int, n_threads: int) -> Iterator[tuple[slice, slice]]:
    """Blocks of about ``n_pairs`` that cover the entries above the diagonal."""
    height = max(1, min(math.isqrt(n_pairs) // 4, n_items // 8))
    # Rows of a power of two would evict each other from the cache when they are transposed.
    width = max(n_pairs // height * 99 // 100, height, 4 * n_threads)
    for top in range(0, n_items - 1, height):
        for left in range(top + 1, n_items, width):
            yield slice(top, top + height), slice(left, left + width)


def precision(metric: Metric, n_training_items: int) -> Any:
    """float32 above 10,000 items, or if the metric computes in it."""
    return (
        np.float32 if metric.is_single or n_training_items > _LARGEST_DOUBLE_MATRIX else np.float64
    )


def say_expected_time(metric: Metric, batch: Batch, n_pairs: int, n_jobs: int | None) -> float:
    """The seconds that so many pairs of such items will take. The user is told of a long wait."""
    per_pair = metric.seconds_per_pair(batch)
    n_threads = 1 if isinstance(metric, FunctionMetric) else count_threads(n_jobs)
    seconds = per_pair * n_pairs / max(1, min(n_threads, os.cpu_count() or 1, n_pairs))
    if seconds > _WORTH_SAYING_SECONDS:
        hint = (
            f" {_MASH}" if isinstance(metric, StringMetric) and per_pair > _GENOME_SECONDS else ""
        )
        say(f"Comparing {n_pairs:,} pairs by {metric.name} takes about {_in_words(seconds)}.{hint}")
    return seconds


def _refuse_endless_strings(metric: Metric, batch: Batch, n_pairs: int) -> None:
    seconds = metric.seconds_per_pair(batch) * n_pairs
    if isinstance(metric, StringMetric) and seconds > 3600 * _MOST_HOURS_FOR_STRINGS:
        raise InputError(
            f"Comparing {len(batch):,} strings of up to {max(map(len, batch)):,} letters would "
            f"take about {_in_words(seconds)} on one core, and the limit is "
            f"{_MOST_HOURS_FOR_STRINGS} hours. {_MASH} If they are aligned, use --metric hamming."
        )


def _in_words(seconds: float) -> str:
    units = {"days": 86400, "hours": 3600, "minutes": 60}
    unit = next((name for name, length in units.items() if seconds >= 2 * length), "seconds")
    return f"{float(f'{seconds / units.get(unit, 1):.2g}'):,.0f} {unit}"
