"""The matrix of a batch of items, in calls short enough to be interrupted."""

from typing import Any

import numpy as np

from dsom._base.memory import require_memory
from dsom._base.types import Reals
from dsom._data.batches import Batch
from dsom._data.metrics.base import Metric

_LARGEST_DOUBLE_MATRIX = 10_000


def all_pairs(metric: Metric, batch: Batch, n_jobs: int | None = None) -> Reals:
    dtype = precision(len(batch))
    require_memory(
        np.dtype(dtype).itemsize * len(batch) ** 2,
        f"The matrix of {len(batch):,} items",
        "Train on a part of them with --sample 5000, which still places them all.",
    )
    matrix = np.empty((len(batch), len(batch)), dtype)
    step = rows_per_call(metric, batch)
    for start in range(0, len(batch), step):
        block = metric.between(batch[start : start + step], batch[start:], dtype, n_jobs)
        # A user's function may round differently in each direction, and on the diagonal.
        upper = np.triu(block[:, :step], 1)
        block[:, :step] = upper + upper.T
        matrix[start : start + step, start:], matrix[start:, start : start + step] = block, block.T
    return matrix


def precision(n_training_items: int) -> Any:
    """float32 above 10,000 items."""
    return np.float64 if n_training_items <= _LARGEST_DOUBLE_MATRIX else np.float32


def rows_per_call(metric: Metric, columns: Batch) -> int:
    """How many items to compare with these at a time, for bounded memory and waiting."""
    return max(2, metric.pairs_per_call(columns) // len(columns))
