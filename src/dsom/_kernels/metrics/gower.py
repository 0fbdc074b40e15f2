"""Gower's dissimilarity between rows of features."""

from typing import Any

import numpy as np

from dsom._base.types import Floats, Reals
from dsom._kernels.runtime.jit import inlined, kernel
from dsom._kernels.runtime.simd import (
    absolute,
    add,
    divide,
    load,
    multiply,
    spread,
    store,
    subtract,
    where_less,
)

_TILE = 16  # columns, two vectors


@inlined
def _added(total: Any, count: Any, gap: Any, span: float, factor: float) -> tuple[Any, Any]:
    """A gap that is NaN adds nothing. Without a ``factor``, it is divided by the span."""
    zero, one = spread(0.0), spread(1.0)
    if span == 0:
        part = where_less(zero, gap, one, zero)
    else:
        part = multiply(gap, spread(factor)) if factor else divide(gap, spread(span))
    total = where_less(zero, gap, add(total, part), total)
    return total, where_less(spread(-1.0), gap, add(count, one), count)


@kernel
def gower_block(
    start: int, stop: int, rows: Floats, columns: Floats, ranges: Floats, factors: Floats,
    found: Reals,
) -> None:  # fmt: skip
    """Set ``found[i, k]`` to the mean difference over the features that both items have (are not
    NaN), or to 1 if there is none. A feature with a range of 0 differs by 0 or 1."""
    count = _TILE * max(1, 256 // len(ranges))
    tiles, means = np.zeros((count // _TILE, len(ranges), _TILE)), np.empty(count)
    zero, one = spread(0.0), spread(1.0)
    for left in range(start, stop, count):
        width = min(count, stop - left)
        for k in range(width):
            for feature in range(len(ranges)):
                tiles[k // _TILE, feature, k % _TILE] = columns[left + k, feature]
        for i in range(len(rows)):
            for first in range(0, width, _TILE):
                total_a = total_b = count_a = count_b = zero
                for feature in range(len(ranges)):
                    own, at = spread(rows[i, feature]), first * len(ranges) + feature * _TILE
                    span, factor = ranges[feature], factors[feature]
                    gap_a = absolute(subtract(own, load(tiles, at)))
                    gap_b = absolute(subtract(own, load(tiles, at + 8)))
                    total_a, count_a = _added(total_a, count_a, gap_a, span, factor)
                    total_b, count_b = _added(total_b, count_b, gap_b, span, factor)
                store(means, first, where_less(zero, count_a, divide(total_a, count_a), one))
                store(means, first + 8, where_less(zero, count_b, divide(total_b, count_b), one))
            out = found[i, left : left + width]
            for k in range(width):
                out[k] = means[k]
