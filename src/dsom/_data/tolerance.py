"""What counts as a dissimilarity, and as mere rounding, for files and arrays alike."""

import numpy as np

from dsom._base.types import Reals

# Leaves room to add up any number of entries without overflow.
LARGEST_ENTRY = 1e290


def rounding_tolerance(matrix: Reals) -> float:
    """Two entries are equal if they differ by this share of the larger plus a typical entry."""
    return 1e-5 if matrix.dtype == np.float32 else 1e-6


def typical_entry(matrix: Reals) -> float:
    """The median of about a thousand evenly spread entries, in absolute value, but for zeros."""
    stride = max(1, len(matrix) // 32)
    sample = np.abs(matrix[::stride, stride // 2 :: stride].astype(np.float64))
    finite = sample[np.isfinite(sample) & (sample > 0)]
    return float(np.partition(finite, len(finite) // 2)[len(finite) // 2]) if len(finite) else 0.0
