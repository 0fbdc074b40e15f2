"""Tables of features: pandas or polars frames, and two-dimensional arrays."""

import math
from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from dsom._base.errors import InputError
from dsom._base.resources import require_memory
from dsom._base.types import Floats, Reals
from dsom._data.column_types import LINE
from dsom._data.matrix import places_of

if TYPE_CHECKING:
    import pandas as pd

LARGE = 2e9  # rows² × columns


def column_names(items: Any) -> list[str] | None:
    if not hasattr(items, "columns"):
        return None
    names = [str(name) for name in items.columns]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"Two columns are named {repeated[0]!r}. Rename or drop one.")
    return names


def as_table(items: Any, columns: list[str] | None, width: int | None = None) -> "pd.DataFrame":
    """The training columns of a table: by name if both have names, and otherwise by position."""
    table = _as_pandas(items)
    if columns is not None and (names := column_names(items)) is not None:
        places = places_of(columns, names)
        if absent := [columns[place] for place in np.flatnonzero(places < 0)]:
            raise InputError(
                f"The items have no column {absent[0]!r}. They need each column that the map was "
                f"trained on: {', '.join(columns):.300}."
            )
        table = table if names == columns else table.iloc[:, places]
    elif width is not None and table.shape[1] != width:
        raise InputError(
            f"X has {table.shape[1]} features, but the map is expecting {width} features as "
            f"input: the columns that it was trained on, in the same order."
        )
    if table.shape[1] == 0:
        raise InputError("The table has no column of features. Keep at least one.")
    return table


def _as_pandas(items: Any) -> "pd.DataFrame":
    import pandas as pd

    if isinstance(items, pd.DataFrame):
        return items
    if hasattr(items, "columns"):
        return pd.DataFrame({name: _from_polars(items[name]) for name in items.columns})
    if hasattr(items, "toarray"):
        require_memory(16 * math.prod(items.shape), "Making the features dense", "Use fewer rows.")
        items = items.toarray()
    if np.ma.is_masked(items):
        items = items.astype(np.float64).filled(np.nan)
    # As objects, or numpy would turn the numbers of mixed rows into text.
    array = np.asarray(items, None if hasattr(items, "dtype") else object)
    if array.ndim != 2:
        raise InputError(
            f"Expected a table with a row of equal length for each item; got shape {array.shape}. "
            f"Reshape your data with x[None, :] for one item, or x[:, None] for one feature. "
            f"For strings, choose a metric such as levenshtein."
        )
    table = pd.DataFrame(array, copy=False)
    return table.infer_objects() if array.dtype == object else table


def _from_polars(column: Any) -> Any:
    import pandas as pd

    kind = type(column.dtype).__name__
    if kind not in ("Enum", "Categorical"):
        return column.to_numpy()
    levels = list(column.dtype.categories) if kind == "Enum" else None
    return pd.Categorical(column.to_list(), levels, ordered=kind == "Enum")


def is_large(table: "pd.DataFrame") -> bool:
    """Whether the matrix of its rows takes seconds, so that quicker arithmetic is worth having."""
    return len(table) * table.size > LARGE


def as_floats(typed: "pd.DataFrame") -> Floats:
    """Of columns that `Schema.apply` gave: times in seconds, ordered values by rank, NaN for a
    gap. Categories are left to the caller."""
    plain = [dtype.kind in "iufb" for dtype in typed.dtypes]
    if all(plain):
        return np.array(typed.to_numpy(np.float64, na_value=np.nan), order="C")
    values = np.full(typed.shape, np.nan)
    values[:, plain] = typed.iloc[:, plain].to_numpy(np.float64, na_value=np.nan)
    for place in np.flatnonzero(np.logical_not(plain)):
        column = typed.iloc[:, place]
        if column.dtype.kind == "M":
            column = (column.dt.tz_convert(None) if column.dt.tz else column) - np.datetime64(
                0, "s"
            )
        if column.dtype.kind == "m":
            values[:, place] = column.dt.total_seconds()
        elif getattr(column.dtype, "ordered", False):
            values[:, place] = column.cat.codes.where(column.notna())
    return values


def as_numbers(typed: "pd.DataFrame") -> Reals:
    """As `as_floats`, but columns of one type of NumPy's keep it, and are not copied."""
    kinds = set(typed.dtypes)
    if len(kinds) == 1 and isinstance(kind := kinds.pop(), np.dtype) and kind.kind in "iufb":
        return typed.to_numpy()
    return as_floats(typed)


def as_proportions(table: "pd.DataFrame", amounts: Floats) -> Floats:
    """Each row over its total."""
    refuse_cells(
        table, amounts < 0, "is negative, so it is no amount. Leave the column out (--ignore)."
    )
    totals = np.nansum(amounts, axis=1)
    refuse_rows(table, totals == 0, "all amounts are zero, so it has no proportions. Drop the row.")
    return amounts / totals[:, None]


def numbered_from(rows: "pd.DataFrame", start: int) -> "pd.DataFrame":
    """A run of a table's rows, for `name_row` to count them as in the whole."""
    rows.attrs["start"] = start
    return rows


def name_column(table: "pd.DataFrame", place: int) -> str:
    name = table.columns[place]
    return f"column {name!r}" if isinstance(name, str) else f"column {place + 1}"


def name_row(table: "pd.DataFrame", place: int) -> str:
    name, number = table.index[place], table.attrs.get("start", 0) + place + 1
    if table.index.name == LINE:
        return f"line {name}"
    return f"row {name!r}" if isinstance(name, str) else f"row {number} (counting from 1)"


def refuse_cells(table: "pd.DataFrame", wrong: Any, fault: str) -> None:
    """Raise for the first cell that is marked. ``fault`` continues the sentence that names it."""
    if wrong.any():
        row, column = np.unravel_index(wrong.argmax(), wrong.shape)
        raise InputError(
            f"In {name_row(table, int(row))}, {name_column(table, int(column))} {fault}"
        )


def refuse_rows(table: "pd.DataFrame", wrong: Any, fault: str) -> None:
    if wrong.any():
        raise InputError(f"In {name_row(table, int(wrong.argmax()))}, {fault}")
