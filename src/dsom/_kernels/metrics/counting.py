"""Dissimilarities that count sites, k-mers or bits."""

import numpy as np
from numpy.typing import NDArray

from dsom._base.types import Indices, Reals
from dsom._kernels.runtime.jit import kernel, unsigned
from dsom._kernels.runtime.simd import count_bits

KMER = 15
_TILE = 64  # columns, which stay in the cache while the rows go by


@kernel
def p_distance_block(start: int, stop: int, rows: Indices, columns: Indices, found: Reals) -> None:
    """The share that differ of the sites that both sequences have, or 1 if there is none.
    A sequence is a row of bits for the sites that it has, then one for each bit of its letters."""
    n_planes, n_words = rows.shape[1:]
    differ = np.empty(n_words, np.int64)
    for left in range(start, stop, _TILE // 4):
        for i in range(len(rows)):
            for k in range(left, min(left + _TILE // 4, stop)):
                a, b = rows[i], columns[k]
                for word in range(n_words):
                    differ[word] = (a[1, word] ^ b[1, word]) | (a[2, word] ^ b[2, word])
                for plane in range(3, n_planes):
                    for word in range(n_words):
                        differ[word] |= a[plane, word] ^ b[plane, word]
                n_called = n_different = 0
                for word in range(n_words):
                    n_called += count_bits(a[0, word] & b[0, word])
                    n_different += count_bits(a[0, word] & b[0, word] & differ[word])
                found[i, k] = n_different / n_called if n_called else 1.0


@kernel
def kmer_block(
    start: int,
    stop: int,
    rows: tuple[NDArray[np.uint32], Indices],
    columns: tuple[NDArray[np.uint32], Indices],
    found: Reals,
) -> None:
    """1 − C^(1/k), where C is the share of the smaller set that both have. Sets come sorted, end
    to end, with the offset at which each begins."""
    for k in range(start, stop):
        b = columns[0][columns[1][k] : columns[1][k + 1]]
        for i in range(len(found)):
            a = rows[0][rows[1][i] : rows[1][i + 1]]
            in_a = in_b = n_shared = 0
            while in_a < len(a) and in_b < len(b):
                x, y = a[unsigned(in_a)], b[unsigned(in_b)]
                n_shared, in_a, in_b = n_shared + (x == y), in_a + (x <= y), in_b + (y <= x)
            found[i, k] = 1 - (n_shared / min(len(a), len(b))) ** (1 / KMER)


@kernel
def bits_block(
    start: int, stop: int, rows: Indices, columns: Indices, as_share: bool, found: Reals
) -> None:
    """The bits that only one of two rows has; or their share of those that either has."""
    for left in range(start, stop, _TILE):
        for i in range(len(rows)):
            for k in range(left, min(left + _TILE, stop)):
                one = either = 0
                for word in range(rows.shape[1]):
                    one += count_bits(rows[i, word] ^ columns[k, word])
                    either += count_bits(rows[i, word] | columns[k, word])
                found[i, k] = one / max(either, 1) if as_share else one
