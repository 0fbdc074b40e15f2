"""Sums over the differences between rows of features, for a whole family of metrics.

A matrix product would be up to twice as quick. But it loses near-identical rows to cancellation,
and rounds differently in batches of another shape. Here each pair is summed in the order of its
features, so it has the same bits in any batch, in either direction and on any number of threads.
"""

from typing import Any

import numpy as np

from dsom._base.types import Indices, Reals
from dsom._kernels.runtime.jit import inlined, kernel, template, unsigned
from dsom._kernels.runtime.simd import (
    LINE_BYTES,
    absolute,
    add,
    fused_add,
    load,
    spread,
    store,
    subtract,
)

# What is made of the sum of squares, or from CITYBLOCK on of that of absolute values.
SQUARES, ROOT, HALF, CITYBLOCK, BRAY_CURTIS = range(5)
# The sums of so many rows with one vector of columns fit the registers of AVX2 and of NEON.
_HEIGHT = 6
_CACHED_BYTES = 2**18  # of columns, laid out feature by feature


@inlined
def _add_square(total: Any, gap: Any) -> Any:
    return fused_add(total, gap, gap)


@inlined
def _add_absolute(total: Any, gap: Any) -> Any:
    return add(total, absolute(gap))


@template
def _sum_tile(step: Any, rows: Reals, top: int, panel: Reals, sums: Reals, left: int) -> None:
    """Of six rows, the last repeated if they run out, with the columns from ``left`` on."""
    last, lanes, stride = len(rows) - 1, LINE_BYTES // rows.itemsize, sums.shape[1]
    r0, r1, r2 = rows[top], rows[min(top + 1, last)], rows[min(top + 2, last)]
    r3, r4, r5 = rows[min(top + 3, last)], rows[min(top + 4, last)], rows[min(top + 5, last)]
    s0 = s1 = s2 = s3 = s4 = s5 = spread(rows.dtype.type(0))
    for k in range(len(r0)):
        others = load(panel, left * len(r0) + k * lanes)
        s0, s1 = (
            step(s0, subtract(others, spread(r0[k]))),
            step(s1, subtract(others, spread(r1[k]))),
        )
        s2, s3 = (
            step(s2, subtract(others, spread(r2[k]))),
            step(s3, subtract(others, spread(r3[k]))),
        )
        s4, s5 = (
            step(s4, subtract(others, spread(r4[k]))),
            step(s5, subtract(others, spread(r5[k]))),
        )
    store(sums, left, s0)
    store(sums, left + stride, s1)
    store(sums, left + 2 * stride, s2)
    store(sums, left + 3 * stride, s3)
    store(sums, left + 4 * stride, s4)
    store(sums, left + 5 * stride, s5)


@kernel
def difference_block(
    start: int, stop: int, rows: Reals, totals: Reals, columns: Reals, terms: Reals, kind: int,
    found: Reals,
) -> None:  # fmt: skip
    """``terms`` are those of `row_terms` for the columns. The rows come shifted and scaled already,
    with their ``totals``."""
    width, lanes = rows.shape[1], LINE_BYTES // rows.itemsize
    count = lanes * max(1, min(_CACHED_BYTES // (LINE_BYTES * width), 32))
    room = np.zeros(count * width + lanes, rows.dtype)
    panel = room[-room.ctypes.data % LINE_BYTES // rows.itemsize :]  # no load straddles two lines
    sums = np.empty((_HEIGHT, count), rows.dtype)
    for first in range(start, stop, count):
        size = min(count, stop - first)
        for left in range(0, size, lanes):
            _lay_out(columns, terms, first + left, min(lanes, size - left), panel[left * width :])
        for top in range(0, len(rows), _HEIGHT):
            for left in range(0, size, lanes):
                if kind < CITYBLOCK:
                    _sum_tile(_add_square, rows, top, panel, sums, left)
                else:
                    _sum_tile(_add_absolute, rows, top, panel, sums, left)
            for i in range(min(_HEIGHT, len(rows) - top)):
                out, total = found[top + i, first : first + size], totals[top + i]
                _finish(kind, sums[i], total, terms[2, first : first + size], out)


@inlined
def _lay_out(columns: Reals, terms: Reals, first: int, count: int, panel: Reals) -> None:
    """So many columns side by side, feature by feature. Each turn fills whole cache lines."""
    width, lanes = columns.shape[1], LINE_BYTES // columns.itemsize
    for begin in range(0, width, 64):
        for j in range(count):
            shift, scale = terms[0, first + j], terms[1, first + j]
            column, own = columns[first + j, begin : begin + 64], panel[begin * lanes + j :]
            for k in range(len(column)):
                own[unsigned(k * lanes)] = (column[k] - shift) * scale


@inlined
def _finish(kind: int, sums: Reals, total: float, totals: Reals, out: Reals) -> None:
    if kind == ROOT:
        for j in range(len(out)):
            out[j] = np.sqrt(sums[j])
    elif kind == BRAY_CURTIS:
        for j in range(len(out)):
            share = sums[j] / (total + totals[j]) if sums[j] else sums[j]
            out[j] = share if share < 1 else 1
    else:
        for j in range(len(out)):
            out[j] = sums[j] / 2 if kind == HALF else sums[j]


@kernel
def row_terms(start: int, stop: int, rows: Reals, centred: bool, terms: Reals) -> None:
    """``terms[:, i]``: row i's mean if it is to be ``centred``, the factor that then gives it
    length 1, and its total."""
    for i in range(start, stop):
        total = squares = 0.0
        for value in rows[i]:
            total += value
        terms[0, i], terms[2, i] = total / rows.shape[1] if centred else 0.0, total
        for value in rows[i]:
            squares += np.float64(value - terms[0, i]) ** 2
        terms[1, i] = 1 / np.sqrt(squares)


@kernel
def sparse_block(
    start: int, stop: int, rows: tuple[Indices, Indices, Reals], totals: Reals,
    by_feature: tuple[Indices, Indices, Reals], other_totals: Reals, kind: int, found: Reals,
) -> None:  # fmt: skip
    """Sparse rows are their offsets, features and values, and the columns come listed by feature.
    A total is the sum for a row against zeros; only shared features take something off it. Where
    that cancels nearly all, the entry is set to -1, for the caller to compute from differences."""
    saved = np.zeros(len(other_totals))
    for i in range(start, stop):
        for entry in range(rows[0][i], rows[0][i + 1]):
            feature, a = rows[1][entry], rows[2][entry]
            for other in range(by_feature[0][feature], by_feature[0][feature + 1]):
                b = by_feature[2][other]
                both = 2 * a * b if kind < CITYBLOCK else abs(a) + abs(b) - abs(a - b)
                saved[by_feature[1][other]] += both
        out, total = found[i], totals[i]
        for j in range(len(saved)):
            left = total + other_totals[j] - saved[j]
            saved[j] = left if left >= 1e-6 * (total + other_totals[j]) else np.nan
        _finish(kind, saved, total, other_totals, out)
        for j in range(len(saved)):
            out[j], saved[j] = out[j] if saved[j] >= 0 else -1, 0
