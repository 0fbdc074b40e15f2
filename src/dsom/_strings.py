"""The normalised Levenshtein distance: edits divided by the length of the longer string."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from dsom._memory import require_memory
from dsom._team import count_threads
from dsom._types import Reals

_LARGEST_DOUBLE_MATRIX = 10_000
# Pairs of machine words compared in one call, which Ctrl-C may have to wait for.
_LONGEST_CALL = 10**8


def string_matrix(texts: Sequence[str], n_jobs: int | None = None) -> Reals:
    """All pairs; in float32 above 10,000 strings."""
    dtype = string_dtype(len(texts))
    require_memory(
        np.dtype(dtype).itemsize * len(texts) ** 2,
        f"The matrix of {len(texts):,} strings",
        "Train on a part of them with --sample 5000, which still places them all.",
    )
    matrix = np.empty((len(texts), len(texts)), dtype)
    step = rows_per_call(texts)
    for start in range(0, len(texts), step):
        block = string_distances(texts[start : start + step], texts[start:], dtype, n_jobs)
        matrix[start : start + step, start:], matrix[start:, start : start + step] = block, block.T
    return matrix


def string_dtype(n_training_strings: int) -> Any:
    return np.float64 if n_training_strings <= _LARGEST_DOUBLE_MATRIX else np.float32


def rows_per_call(columns: Sequence[str]) -> int:
    """How many strings to compare with these at a time, for bounded memory and waiting."""
    letters = sum(map(len, columns)) + 1
    work = letters * (1 + letters // (64 * len(columns)))
    return max(2, min(2**22 // len(columns), _LONGEST_CALL // work))


def string_distances(
    rows: Sequence[str], columns: Sequence[str], dtype: Any, n_jobs: int | None
) -> Reals:
    scorer, workers = Levenshtein.normalized_distance, count_threads(n_jobs)
    return cdist(rows, columns, scorer=scorer, dtype=dtype, workers=workers)
