"""Distances between rows of presence and absence, which are held 64 to a number."""

from typing import Any

import numpy as np

from dsom._base.types import Reals
from dsom._data.batches import Batch
from dsom._data.metrics.base import run_kernel
from dsom._data.validation import read_only
from dsom._kernels.metrics.counting import bits_block


def compare_bits(
    name: str, width: int, columns: Batch, rows: Batch, dtype: Any, n_jobs: int | None
) -> Reals:
    """As scipy defines them. Two empty rows are at 0."""
    shape, arrays = (len(rows), len(columns)), (read_only(rows), read_only(columns))
    if name == "jaccard":
        return run_kernel(bits_block, shape, dtype, rows.shape[1], n_jobs, *arrays, True)
    one = run_kernel(bits_block, shape, np.float64, rows.shape[1], n_jobs, *arrays, False)
    a, b = (np.bitwise_count(bits.view(np.uint64)).sum(axis=1, dtype=float) for bits in arrays)
    both = (a[:, None] + b - one) / 2
    if name == "yule":
        part = 2 * (a[:, None] - both) * (b - both)
        whole = both * (width - both - one) + part / 2
    else:
        part = one if name == "dice" else 2 * one
        whole = part + {"dice": 2 * both, "sokalsneath": both}.get(name, width - one)
    return (part / np.maximum(whole, 1)).astype(dtype)
