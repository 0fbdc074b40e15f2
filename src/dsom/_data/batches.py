"""Items of any kind, as one array."""

from collections.abc import Iterable, Mapping, Set
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dsom._base.errors import InputError

# Items along the first axis: rows of numbers, or Python objects such as strings.
Batch: TypeAlias = NDArray[Any]


def spread_sample(batch: Batch, size: int) -> Batch:
    """At most ``size`` items, from all over the batch."""
    return batch[:: max(1, len(batch) // size)][:size]


def as_objects(items: Any) -> Batch:
    """One element for each item, even where the items are sequences of equal length."""
    return np.fromiter(items, object, len(items))


def as_records(fields: dict[str, Batch]) -> Batch:
    """One element for each row of these columns."""
    dtype = [(name, values.dtype, values.shape[1:]) for name, values in fields.items()]
    records = np.empty(max(map(len, fields.values())), dtype)
    for name, values in fields.items():
        records[name] = values
    return records


def as_list(items: Any) -> list[Any]:
    """The items of a collection that has an order."""
    if isinstance(items, str | bytes | Set | Mapping) or not isinstance(items, Iterable):
        raise InputError(
            f"Expected a list of items; got a {type(items).__name__}. "
            f"Put them in a list, even if there is only one."
        )
    return items if isinstance(items, list) else list(items)
