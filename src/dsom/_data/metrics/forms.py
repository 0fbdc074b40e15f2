"""Hand a user's function its items in the form in which they came: list, array or frame."""

from importlib import import_module
from typing import Any

import numpy as np

from dsom._base.errors import InputError
from dsom._data.batches import Batch, as_list, as_objects, as_records
from dsom._data.metrics.tables import as_table, column_names

# What `form_of` finds, as JSON can hold it.
Form = dict[str, Any]


def form_of(items: Any) -> Form:
    if hasattr(items, "toarray"):
        raise InputError("The items are a sparse matrix. Pass x.toarray() instead.")
    if isinstance(items, np.ndarray):
        return {"type": "array", "shape": list(items.shape[1:])}
    if (names := column_names(items)) is None:
        return {"type": "list"}
    if not hasattr(items, "iloc"):
        return {"type": "polars", "columns": names}
    labels = [label if isinstance(label, int) else str(label) for label in items.columns.tolist()]
    dtypes = [_describe_dtype(dtype) for dtype in items.dtypes]
    return {"type": "pandas", "columns": names, "labels": labels, "dtypes": dtypes}


def to_batch(items: Any, form: Form) -> Batch:
    if form["type"] == "list":
        return as_objects(as_list(np.asarray(items) if hasattr(items, "columns") else items))
    if form["type"] == "array":
        array = np.asarray(items) if form["shape"] or hasattr(items, "dtype") else _vector(items)
        if array.ndim == 0 or list(array.shape[1:]) != form["shape"]:
            raise InputError(
                f"Expected an array of items of shape {tuple(form['shape'])} each, as in "
                f"training; got shape {array.shape}. Reshape your data with x[None] for one item."
            )
        return array
    # A record for each row. The index goes along, since the function may look items up by it.
    table = as_table(items, form["columns"], len(form["columns"]))
    parts = [table.index.to_flat_index(), *(column for _, column in table.items())]
    return as_records({f"f{place}": _plain(part) for place, part in enumerate(parts)})


def from_batch(batch: Batch, form: Form) -> Any:
    """Always a copy, which the function may change."""
    if form["type"] in ("list", "array"):
        return batch.tolist() if form["type"] == "list" else batch.copy()
    index, *parts = (batch[field].copy() for field in batch.dtype.names or ())
    if form["type"] == "polars":
        lists = (part.tolist() if part.dtype == object else part for part in parts)
        return import_module("polars").DataFrame(dict(zip(form["columns"], lists, strict=True)))
    import pandas as pd

    columns = dict(zip(form["labels"], map(_typed, parts, form["dtypes"]), strict=True))
    return pd.DataFrame(columns, index, copy=False)


def _vector(items: Any) -> Batch:
    items = as_list(items)
    return np.array(items) if all(map(np.isscalar, items)) else as_objects(items)


def _describe_dtype(dtype: Any) -> Any:
    """As JSON can hold it. None leaves the column as the batch has it."""
    if hasattr(dtype, "categories"):
        categories = dtype.categories.tolist()
        plain = all(isinstance(category, str | int | float) for category in categories)
        return {"categories": categories, "ordered": bool(dtype.ordered)} if plain else None
    return None if isinstance(dtype, np.dtype) else str(dtype)


def _typed(values: Batch, dtype: Any) -> Any:
    import pandas as pd

    if not isinstance(dtype, dict):
        return values if dtype is None else pd.array(values, dtype)
    # New items may bring new categories, which pandas would turn into gaps.
    seen = [value for value in values if value is not None]
    categories = list(dict.fromkeys([*dtype["categories"], *seen]))
    return pd.Categorical(values, categories, dtype["ordered"])


def _plain(column: Any) -> Batch:
    if isinstance(column.dtype, np.dtype):
        return column.to_numpy()
    return column.astype(object).to_numpy(object, na_value=None)
