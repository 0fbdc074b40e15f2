"""What a file can hold."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dsom._memory import require_memory
from dsom._types import Floats, Reals


@dataclass(frozen=True)
class Matrix:
    """Dissimilarities, with a label for each row. Straight from a parser, NaN marks a gap."""

    values: Reals
    labels: list[str]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Reals:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        return f"<Matrix of {len(self.labels)} items>"


@dataclass(frozen=True)
class Strings:
    """Items to compare by edit distance. Texts may repeat."""

    format: str
    texts: list[str]
    labels: list[str]


def blank_matrix(n_rows: int, n_columns: int) -> Floats:
    job = f"A matrix of {n_rows:,} by {n_columns:,} items"
    require_memory(8 * n_rows * n_columns, job, "Use fewer items, or a float32 .npy file.")
    return np.full((n_rows, n_columns), np.nan)


def numbered(count: int) -> list[str]:
    return [str(number) for number in range(count)]
