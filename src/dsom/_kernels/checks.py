"""Passes over the whole matrix before training. None needs more than O(N) memory."""

import numpy as np

from dsom._base.types import Floats, Reals
from dsom._kernels.jit import kernel

_BLOCK = 32


@kernel
def survey_columns(
    start: int, stop: int, matrix: Reals, weights: Floats, limit: float, found: Floats
) -> int:
    """Set ``found[:, k]`` to the sum and the smallest positive value of column k's weighted
    entries. Returns the first row with an entry outside [0, limit], or -1."""
    sums, smallest = found[0, start:stop], found[1, start:stop]
    sums[:], smallest[:] = 0.0, np.inf
    for item in range(len(matrix)):
        row, weight, in_range = matrix[item, start:stop], weights[item], 0
        for k in range(len(row)):
            in_range += (row[k] >= 0) & (row[k] <= limit)
            entry = weight * row[k]
            sums[k] += entry
            smallest[k] = entry if (entry > 0) & (entry < smallest[k]) else smallest[k]
        if in_range < len(row):
            return item
    return -1


@kernel
def find_asymmetry(
    start: int, stop: int, matrix: Reals, tolerance: float, slack: float
) -> tuple[int, bool]:
    """The first of these rows that differs from its column beyond rounding, or -1; and whether
    all are exactly equal. Blocks keep the column's cache lines until they are used up."""
    exact, first = True, stop
    for top in range(start, stop, 8 * _BLOCK):
        for left in range(top, len(matrix), _BLOCK):
            for item in range(top, min(top + 8 * _BLOCK, stop)):
                row = matrix[item, left : left + _BLOCK]
                column = matrix[left : left + _BLOCK, item]
                for k in range(len(row)):
                    a, b = row[k], column[k]
                    if a != b:
                        exact = False
                        if abs(a - b) > tolerance * max(a, b) + slack:
                            first = min(first, item)
        if first < stop:
            return first, False
    return -1, exact


@kernel
def rounding_excess(
    start: int,
    stop: int,
    matrix: Reals,
    factors: Floats,
    allowed: float,
    threshold: float,
    found: Floats,
) -> int:
    """Add to ``found[k]`` the error of rounding column k's scaled entries, beyond the ``allowed``
    share of each. Returns how many entries reach ``threshold``."""
    excess = found[start:stop]
    reaching = 0
    for item in range(len(matrix)):
        row, factor = matrix[item, start:stop], factors[item]
        for k in range(len(row)):
            entry = factor * row[k]
            beyond = abs(np.rint(entry) - entry) - allowed * entry
            excess[k] += beyond if beyond > 0 else 0.0
            reaching += row[k] >= threshold
    return reaching
