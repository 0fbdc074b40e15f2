"""A column of metadata or a feature, in the one form that measures and colourings take."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dsom._base.types import Floats, Indices
from dsom._data.column_types import as_category, distinct_values
from dsom._data.metrics.tables import as_floats

_MOST_CODES = 12
_DAY = 86_400


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    kind: str  # numbers, dates, ordered or categories
    values: Floats  # seconds for dates, places among the levels for categories; NaN for a gap
    levels: list[str] = field(default_factory=list)

    @property
    def is_quantity(self) -> bool:
        return self.kind in ("numbers", "dates")

    @property
    def codes(self) -> Indices:
        """Of categories, with -1 for a gap."""
        return np.nan_to_num(self.values, nan=-1).astype(np.int64)

    def take(self, rows: Indices) -> "Column":
        return Column(self.name, self.kind, self.values[rows], self.levels)


def as_column(name: str, column: pd.Series, may_be_codes: bool = True) -> Column:
    """With ``may_be_codes``, a few whole numbers that repeat, such as the digits 0 to 9, name
    categories, unless they look like years."""
    if column.dtype.kind in "iufmM":
        values = as_floats(column.to_frame())[:, 0]
        values[np.isinf(values)] = np.nan
        if column.dtype.kind == "M":
            return Column(name, "dates", values)
        known = values[~np.isnan(values)] if may_be_codes else values
        distinct = np.unique(known) if may_be_codes and not (known % 1).any() else None
        if distinct is None or len(distinct) > min(_MOST_CODES, len(known) / 2) or (
            len(distinct) > 2 and are_years(distinct)
        ):  # fmt: skip
            return Column(name, "numbers", values)
        places = np.where(np.isnan(values), np.nan, np.searchsorted(distinct, values))
        return Column(name, "categories", places, list(map(as_category, distinct.tolist())))
    if getattr(column.dtype, "ordered", False):
        codes, levels, kind = column.cat.codes.to_numpy(), column.cat.categories, "ordered"
    else:
        (codes, levels), kind = distinct_values(column), "categories"
    return Column(name, kind, np.where(codes < 0, np.nan, codes), list(map(_text, levels.tolist())))


def are_years(values: Floats) -> bool:
    return bool(values.min() > 1500 and values.max() < 2200)


def _text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def in_reading_order(text: str) -> list[str]:
    """A key that sorts "b2" before "B10"."""
    parts = re.split(r"(\d+)", text.casefold())
    return [part.zfill(30) if place % 2 else part for place, part in enumerate(parts)]


def is_link(text: str) -> bool:
    return "://" in text or text.startswith("www.")


def percent(share: float) -> str:
    """0% and 100% only where they are exact."""
    whole = round(100 * float(share))
    return f"{min(max(whole, share > 1e-9), 100 - (share < 1 - 1e-9)):d}%"


def spell(value: float, kind: str, precision: float = 0) -> str:
    """A number or a date, with enough digits to show a difference of ``precision``."""
    if kind == "dates":
        unit = "Y" if precision > 400 * _DAY else "M" if precision > 40 * _DAY else "D"
        unit = "m" if 0 < precision < _DAY / 2 else unit
        return str(np.datetime64(round(value), "s").astype(f"datetime64[{unit}]")).replace("T", " ")
    digits = 4
    if precision and value:
        digits = (
            int(np.clip(np.floor(np.log10(abs(value))) - np.floor(np.log10(precision)), 0, 11)) + 1
        )
    rounded = float(f"{value:.{digits}g}")
    # A year has no thousands separator.
    text = f"{rounded:{',' if abs(rounded) >= 10_000 else ''}.12g}"
    return f"{rounded:.{digits}g}" if abs(rounded) >= 1e9 else text
