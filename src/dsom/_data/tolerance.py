"""What counts as a dissimilarity, and as mere rounding, for files and arrays alike."""

import numpy as np

from dsom._base.types import Floats, Reals

# Leaves room to add up any number of entries without overflow.
LARGEST_ENTRY = 1e290
# Two entries are equal if they differ by this share of the larger, plus the matrix's slack. It is
# float32's rounding whatever the type, since files and conversions hide where values came from.
ROUNDING = 1e-5
# 1 - similarity is rounded like 1, however small it is. That is no excuse in a matrix whose entries
# are all so small that it would hide real faults.
_ROUNDING_OF_ONE, _SMALLEST_SCALE = 4e-6, 1e-4


def rounding_slack(matrix: Reals) -> float:
    """How far rounding may have moved an entry from 0, in either direction."""
    ordinary = _sample(matrix).max(initial=0) > _SMALLEST_SCALE
    return max(ROUNDING * typical_entry(matrix), _ROUNDING_OF_ONE if ordinary else 0.0)


def typical_entry(matrix: Reals) -> float:
    """The median of about a thousand evenly spread entries, in absolute value, but for zeros."""
    sample = _sample(matrix)
    return float(np.partition(sample, len(sample) // 2)[len(sample) // 2]) if len(sample) else 0.0


def _sample(matrix: Reals) -> Floats:
    down, across = (max(1, length // 32) for length in matrix.shape)
    sample = np.abs(matrix[::down, across // 2 :: across].astype(np.float64))
    return sample[np.isfinite(sample) & (sample > 0)]
