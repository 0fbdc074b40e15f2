"""Find the items that occur more than once."""

from typing import NamedTuple

import numpy as np

from dsom._base.types import Indices
from dsom._data.metrics.base import Batch


class Repeats(NamedTuple):
    firsts: Indices  # the row where each distinct item first occurs, in order
    copy_of: Indices  # [row]: its item's place among the `firsts`


def find_repeats(batch: Batch) -> Repeats:
    import pandas as pd

    if batch.dtype == object:
        copy_of = pd.factorize(batch)[0]
    else:
        rows = np.ascontiguousarray(batch.reshape(len(batch), -1))
        as_bytes = rows.view(np.dtype((np.void, rows[:1].nbytes))).ravel()
        copy_of = pd.factorize(np.unique(as_bytes, return_inverse=True)[1])[0]
    # Numbered in order of appearance, so a first occurrence is a new maximum.
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(copy_of), prepend=-1))
    return Repeats(firsts, copy_of.astype(np.int64))
