"""Line up labelled input (pandas and the like) by its labels."""

from typing import Any

from dsom._base.errors import InputError
from dsom._base.team import row_chunks
from dsom._base.types import Indices, Reals
from dsom._data.matrix import Matrix, numbered, places_of
from dsom._data.validation import as_numbers, check_entries


def labelled_square(data: Any) -> tuple[Any, list[str] | None]:
    """The values, with a DataFrame's columns in the order of its rows; and any labels."""
    if isinstance(data, Matrix):
        return data.values, data.labels
    if not (hasattr(data, "index") and hasattr(data, "columns")):
        return data, None
    rows, columns = _texts(data.index), _texts(data.columns)
    if rows != columns and len(set(rows)) == len(columns) and set(rows) == set(columns):
        return data.iloc[:, places_of(rows, columns)], rows
    if rows == numbered(len(rows)):
        return data, None if columns == rows else columns
    return data, rows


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
    matched = _match_columns(data, names, needed)
    rows = as_numbers(data, "The new rows")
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
    for chunk in row_chunks(*rows.shape):
        check_entries(rows[chunk], chunk.start)
    return rows, needed if matched is None else matched


def _match_columns(data: Any, names: list[str] | None, needed: Indices) -> Indices | None:
    """The columns of a DataFrame that hold the needed training items; None to go by position."""
    if names is None or not hasattr(data, "columns"):
        return None
    columns = _texts(data.columns)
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
