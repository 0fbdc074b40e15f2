"""Line up labelled input (pandas and the like) by its labels."""

from typing import Any

import numpy as np

from dsom._base.errors import InputError
from dsom._base.types import Indices, Reals
from dsom._data.matrix import Matrix, numbered, places_of
from dsom._data.validation import as_numbers, as_square, check_entries


def labelled_square(data: Any) -> tuple[Any, list[str] | None]:
    """The values, with a frame's columns in the order of its rows; and any labels."""
    values, rows, columns = _take_labels(data)
    if rows is None or columns is None:
        return values, rows or columns
    if rows != columns and len(set(rows)) == len(columns) and set(rows) == set(columns):
        return np.asarray(values)[:, places_of(rows, columns)], rows
    if rows == numbered(len(rows)) and hasattr(data, "columns"):
        return values, None if columns == rows else columns
    return values, rows


def _take_labels(data: Any) -> tuple[Any, list[str] | None, list[str] | None]:
    """The values, and the labels that their rows and their columns have."""
    if isinstance(data, Matrix):
        return data.values, data.labels, data.labels
    if isinstance(getattr(data, "ids", None), tuple):  # scikit-bio
        return as_square(data.data), _texts(data.ids), _texts(data.ids)
    if not hasattr(data, "columns"):
        return data, None, None
    if hasattr(data, "index"):
        return data, _texts(data.index), _texts(data.columns)
    columns = _texts(getattr(data, "column_names", data.columns))  # the former in pyarrow
    # polars has no index: a first column of text stands for it. Unnamed columns are column_0, ...
    rows = None
    if columns and len(data) and isinstance(data[columns[0]][0], str):
        data, rows, columns = data[columns[1:]], _texts(data[columns[0]]), columns[1:]
    unnamed = columns == [f"column_{number}" for number in range(len(columns))]
    return data, rows, None if unnamed else columns


def labelled_weights(weights: Any, names: list[str] | None) -> Any:
    """A Series of weights in the order of the items, if it is labelled like them."""
    if names is not None and hasattr(weights, "iloc"):
        labels = _texts(weights.index)
        if len(set(labels)) == len(labels) and set(labels) == set(names):
            return weights.iloc[places_of(names, labels)]
    return weights


def new_rows(
    data: Any, names: list[str] | None, needed: Indices, n_items: int, who: str
) -> tuple[Reals, Indices]:
    """New items' checked dissimilarities, and the columns that hold the needed training items."""
    values, _, columns = _take_labels(data)
    matched = None if names is None or columns is None else _match_columns(columns, names, needed)
    rows = as_numbers(values, "The new rows")
    if rows.ndim != 2:
        raise InputError(
            f"Expected a row for each new item; got shape {rows.shape}. "
            f"Reshape your data with d[None, :] if it is a single item."
        )
    if matched is None and rows.shape[1] != n_items:
        raise InputError(
            f"X has {rows.shape[1]} features, but {who} is expecting "
            f"{n_items} features as input: a dissimilarity to each training item."
        )
    return check_entries(rows), needed if matched is None else matched


def _match_columns(columns: list[str], names: list[str], needed: Indices) -> Indices | None:
    """The columns that hold the needed training items; None to go by position."""
    unlabelled = columns == numbered(len(names)) and set(columns) != set(names)
    if columns == names or unlabelled or set(names).isdisjoint(columns):
        return None
    wanted = [names[item] for item in needed]
    if len(set(columns)) < len(columns):
        raise InputError("The columns have duplicate labels, so they cannot be matched to items.")
    if absent := set(wanted) - set(columns):
        raise InputError(
            f"No column is labelled {min(absent)!r}. New items need their dissimilarity to it "
            f"({len(absent)} such training items are absent)."
        )
    return places_of(wanted, columns)


def _texts(labels: Any) -> list[str]:
    return [str(label) for label in labels]
