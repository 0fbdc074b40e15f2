"""NumPy's ``.npy``."""

import io
from contextlib import suppress
from pathlib import Path

import numpy as np

from dsom._base.errors import InputError
from dsom._base.team import Team, count_threads
from dsom._base.types import Reals
from dsom._data.matrix import Matrix, numbered
from dsom._data.validation import Dissimilarities, as_numbers, as_square, check_matrix


def load_array(source: Path | bytes) -> Reals:
    """A file is memory-mapped copy-on-write, so repairs never reach it."""
    try:
        if isinstance(source, Path):
            array = np.load(source, mmap_mode="c", allow_pickle=False)
        else:
            array = np.load(io.BytesIO(source), allow_pickle=False)
    except (ValueError, EOFError, MemoryError):
        raise InputError(
            "This .npy file is truncated, or holds Python objects. Save an array of numbers again."
        ) from None
    if array.dtype.kind not in "fiub":
        raise InputError(f"The array holds {array.dtype}, not real numbers. Save it as float32.")
    return array if array.dtype in (np.float32, np.float64) else as_numbers(array, "The array")


def parse_array(array: Reals) -> Matrix:
    square = as_square(array)
    return Matrix(array if array.ndim == 2 else square, numbered(len(square)))


def check_if_clean(values: Reals) -> Dissimilarities | None:
    """The compiled check, which spares a large matrix the slower search for what to repair."""
    with suppress(InputError), Team(count_threads(None)) as team:
        return check_matrix(np.asarray(values), np.ones(len(values)), team)
    return None
