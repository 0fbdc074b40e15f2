"""What a parser finds: a matrix that is yet to be cleaned, or items that are yet to be compared."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dsom._base.messages import MissingOptions
from dsom._base.resources import require_memory
from dsom._base.types import Floats
from dsom._data.column_types import Notation
from dsom._data.matrix import Matrix
from dsom._data.metrics.strings import is_token_list
from dsom._reading.text.cells import is_number


@dataclass(frozen=True)
class RawMatrix:
    matrix: Matrix
    details: str = ""  # for the line that says how it was read
    needs: MissingOptions = field(default_factory=MissingOptions)
    # If there is reason to take the values for similarities: the reason, and their usual top.
    similar: tuple[str, float | None] | None = None
    reading: dict[str, Any] = field(default_factory=dict)  # as in `Dataset`
    usually_clean: bool = False  # an array, which is checked first, and copied only to repair it


@dataclass(frozen=True)
class RawItems:
    values: Any  # strings, a table of features, or whatever the user's function compares
    labels: list[str] | None  # None if they have none, and are no strings
    details: str = ""
    ignore_case: bool = False
    of_table: bool = False
    weights: Floats | None = None
    metadata: Any = None  # this and the rest as in `Dataset`
    reading: dict[str, Any] = field(default_factory=dict)
    notation: Notation | None = None
    keys: dict[str | int, list[str]] = field(default_factory=dict)

    @property
    def n_items(self) -> int:
        """A sparse matrix has no length."""
        return self.values.shape[0] if hasattr(self.values, "shape") else len(self.values)


Parsed = RawMatrix | RawItems


def require_matrix_memory(n_rows: int, n_columns: int) -> None:
    job = f"A matrix of {n_rows:,} by {n_columns:,} items"
    require_memory(8 * n_rows * n_columns, job, "Use fewer items, or a float32 .npy file.")


def blank_matrix(n_rows: int, n_columns: int) -> Floats:
    require_matrix_memory(n_rows, n_columns)
    return np.full((n_rows, n_columns), np.nan)


def holds_strings(data: Any) -> bool:
    flat = isinstance(data, list | tuple) or len(getattr(data, "shape", ())) == 1
    return flat and len(data) > 0 and all(issubclass(kind, str) for kind in set(map(type, data)))


def holds_tokens(data: Any) -> bool:
    """Lists of words, which no matrix is."""
    flat = isinstance(data, list | tuple) or len(getattr(data, "shape", ())) == 1
    return (
        flat
        and all(map(is_token_list, data))
        and any(isinstance(t, str) and not is_number(t) for item in data for t in item)
    )
