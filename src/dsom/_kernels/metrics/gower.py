"""Gower's dissimilarity between rows of features."""

import numpy as np

from dsom._base.types import Floats, Reals
from dsom._kernels.runtime.jit import kernel

_TILE = 256


@kernel
def gower_block(
    start: int,
    stop: int,
    rows: Floats,
    columns: Floats,
    ranges: Floats,
    divides: bool,
    found: Reals,
) -> None:
    """Set ``found[i, k]`` to the mean difference over the features that both items have (are not
    NaN), or to 1 if there is none. A feature with a range of 0 differs by 0 or 1.
    Unless it ``divides`` by the range, it multiplies: quicker, and other in the last bit."""
    tile, totals, counts = np.empty((len(ranges), _TILE)), np.empty(_TILE), np.empty(_TILE)
    for left in range(start, stop, _TILE):
        width = min(_TILE, stop - left)
        for k in range(width):
            for feature in range(len(ranges)):
                tile[feature, k] = columns[left + k, feature]
        for i in range(len(rows)):
            for k in range(width):
                totals[k] = counts[k] = 0.0
            for feature in range(len(ranges)):
                own, span = rows[i, feature], ranges[feature]
                factor = 1 / span
                for k in range(width * (divides and span > 0)):
                    gap = abs(own - tile[feature, k])
                    totals[k] += gap / span if gap >= 0 else 0.0
                    counts[k] += 1.0 if gap >= 0 else 0.0
                for k in range(width * (not divides or span == 0)):
                    gap = abs(own - tile[feature, k])
                    part = gap * factor if span > 0 else (1.0 if gap > 0 else 0.0)
                    totals[k] += part if gap >= 0 else 0.0
                    counts[k] += 1.0 if gap >= 0 else 0.0
            means = found[i, left : left + width]
            for k in range(width):
                means[k] = totals[k] / counts[k] if counts[k] > 0 else 1.0
