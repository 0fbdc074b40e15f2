"""What parsers build, beside a `Matrix`."""

from dataclasses import dataclass

import numpy as np

from dsom._base.memory import require_memory
from dsom._base.types import Floats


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
