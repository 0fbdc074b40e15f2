"""Levenshtein distances to many short strings at once, by Myers' bit-vector algorithm.

Each string takes a lane of 32 bits, one for each letter, and the compiler fills vector registers
with lanes. Strings come as their letters end to end, and the offset at which each begins. Beside
rapidfuzz, this saves three fifths of the time to map a large list of words.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba.extending import intrinsic

from dsom._base.types import Indices, Reals
from dsom._kernels.runtime.jit import inlined, kernel

LONGEST_WORD = 32
_TILE = 256
# Numba widens every result to 64 bits, which would halve the number of lanes.
_lane: Callable[[Any], Any] = cast(Any, np.uint32)


@kernel
def levenshtein_block(
    start: int,
    stop: int,
    rows: tuple[Indices, Indices],
    columns: tuple[Indices, Indices],
    n_letters: int,
    found: Reals,
) -> None:
    """Set ``found[i, k]`` to the edit distance over the length of the longer string. Letters are
    below ``n_letters``. Entries for a column of more than `LONGEST_WORD` letters are void."""
    (row_letters, row_offsets), (letters, offsets) = rows, columns
    # [letter, k]: the places in column k that hold the letter
    matches = np.zeros((n_letters, _TILE), np.uint32)
    # The places where the distance to the prefixes of column k rises, and where it falls.
    rises, falls = np.empty(_TILE, np.uint32), np.empty(_TILE, np.uint32)
    lengths, masks = np.empty(_TILE, np.uint32), np.empty(_TILE, np.uint32)
    for left in range(start, stop, _TILE):
        width = min(_TILE, stop - left)
        for k in range(width):
            length = min(offsets[left + k + 1] - offsets[left + k], LONGEST_WORD)
            lengths[k], masks[k] = length, (1 << length) - 1
            for place in range(length):
                matches[letters[offsets[left + k] + place], k] |= 1 << place
        for i in range(len(found)):
            text = row_letters[row_offsets[i] : row_offsets[i + 1]]
            for k in range(width):
                rises[k], falls[k] = masks[k], 0
            for letter in text:
                _read_letter(matches[letter], rises, falls, width)
            shares, own = found[i, left : left + width], _lane(len(text))
            for k in range(width):
                edits = own + _count_bits(_lane(rises[k] & masks[k]))
                edits -= _count_bits(_lane(falls[k] & masks[k]))
                shares[k] = np.int32(edits) / np.int32(max(own, lengths[k], _lane(1)))
        for k in range(width):
            for place in range(lengths[k]):
                matches[letters[offsets[left + k] + place], k] = 0


@inlined
def _read_letter(matches: Any, rises: Any, falls: Any, width: int) -> None:
    """Move to the next row of the table of distances between prefixes."""
    for k in range(width):
        rise, fall, match = rises[k], falls[k], matches[k]
        level = _lane((((match & rise) + rise) ^ rise) | match | fall)
        up = _lane((_lane(fall | ~(level | rise)) << _lane(1)) | _lane(1))
        down = _lane((level & rise) << _lane(1))
        rises[k], falls[k] = down | ~(level | up), level & up


@intrinsic
def _count_bits(context: Any, bits: Any) -> Any:
    return bits(bits), lambda context, builder, signature, values: builder.ctpop(values[0])
