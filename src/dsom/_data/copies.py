"""Find the items that occur more than once."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from dsom._base.errors import InputError
from dsom._base.team import row_chunks
from dsom._base.types import Indices
from dsom._data.batches import Batch, as_objects
from dsom._data.packing import as_json


class Copies(NamedTuple):
    firsts: Indices  # the row where each distinct item first occurs, in order
    copy_of: Indices  # [row]: its item's place among the `firsts`


def find_copies(batch: Batch) -> Copies:
    import pandas as pd

    if not batch.dtype.hasobject and not batch.dtype.names and batch.size:
        found = _copies(pd.factorize(_hashes(batch))[0])
        copies = np.flatnonzero(found.firsts[found.copy_of] != np.arange(len(batch)))
        pairs = (copies[run] for run in row_chunks(len(copies), batch[0].size))
        if all(
            (_words(batch[r]) == _words(batch[found.firsts[found.copy_of[r]]])).all() for r in pairs
        ):
            return found
    # By hashes, since pandas would end a string at a NUL, and a dict takes far more memory.
    keys = _keys(batch)
    found = _copies(pd.factorize(np.fromiter(map(hash, keys), np.int64, len(keys)))[0])
    originals = found.firsts[found.copy_of]
    copies = np.flatnonzero(originals != np.arange(len(keys)))
    if (keys[copies] == keys[originals[copies]]).all():
        return found
    numbers: dict[Hashable, int] = {}
    return _copies(np.array([numbers.setdefault(key, len(numbers)) for key in keys]))


def _copies(copy_of: Indices) -> Copies:
    # Numbered in order of appearance, so a first occurrence is a new maximum.
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(copy_of), prepend=-1))
    return Copies(firsts, copy_of.astype(np.int64, copy=False))


def _words(batch: Batch) -> np.ndarray:
    """Each item's bytes, equal only for copies."""
    if batch.dtype.kind == "f":
        batch = batch + 0.0  # which turns -0.0 into 0.0
        batch[np.isnan(batch)] = np.nan
    rows = np.ascontiguousarray(batch.reshape(len(batch), -1))
    return rows.view(np.uint32 if rows[0].nbytes % 4 == 0 else np.uint8)


def _hashes(batch: Batch) -> np.ndarray:
    """A few rows at a time, as the batch may be a file that is larger than the memory."""
    factors = np.random.default_rng(0).integers(2**64, size=_words(batch[:1]).size, dtype=np.uint64)
    runs = row_chunks(len(batch), 16 * len(factors))
    return np.concatenate([np.einsum("ij,j->i", _words(batch[rows]), factors) for rows in runs])


def _keys(batch: Batch) -> Batch:
    """For each item, an object that can be hashed, and is equal only to those of its copies."""
    if batch.dtype == object and set(map(type, batch)) in ({str}, {bytes}):
        return batch
    if batch.dtype.hasobject or batch.size == 0:
        return as_objects([_key(item) for item in (batch.tolist() if batch.dtype.names else batch)])
    rows = _words(batch)
    return rows.view(np.dtype((np.void, rows[0].nbytes))).ravel().astype(object)


def _key(item: Any) -> Hashable:
    try:
        return as_json(item)
    except InputError:
        pass
    try:
        hash(item)
    except TypeError:
        # Nothing says when two such items are the same, so each stands alone.
        return object()
    return type(item), item
