"""What ``colour_by`` names."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from dsom._base.errors import InputError
from dsom._base.messages import listing
from dsom._data.column_types import as_category
from dsom._measures.columns import Column, as_column

_OF_UNITS = ("count", "u_matrix")


class Choice(NamedTuple):
    column: Column | None = None  # or else the map's own colouring of that name
    value: str | None = None  # the one category to show


def readings_of(colour_by: str | None) -> list[tuple[str, str | None]]:
    """As a name, or as COLUMN=VALUE. Both may hold a "=" themselves."""
    if colour_by is None:
        return []
    signs = [place for place, letter in enumerate(colour_by) if letter == "="]
    return [
        (colour_by, None),
        *((colour_by[:k].strip(), colour_by[k + 1 :].strip()) for k in signs),
    ]


def find_column(
    name: str, metadata: pd.DataFrame, features: pd.DataFrame, scale: str = "auto"
) -> Column | None:
    """Numbers of the metadata may be codes, unless a ``scale`` is asked for."""
    if name in metadata:
        return as_column(name, metadata[name], scale == "auto")
    return as_column(name, features[name], False) if name in features else None


def find_colouring(
    colour_by: str | None, scale: str, metadata: pd.DataFrame, features: pd.DataFrame,
    has_clusters: bool, feature_names: Sequence[str],
) -> Choice:  # fmt: skip
    own = [*["cluster"] * has_clusters, *_OF_UNITS]
    if colour_by is None or (colour_by in own and colour_by not in metadata):
        return Choice()
    for name, value in readings_of(colour_by):
        if (column := find_column(name, metadata, features, scale)) is None:
            continue
        if value is not None:
            return _one_category(column, value)
        if scale == "log" and (column.kind == "dates" or (column.values < 0).any()):
            raise InputError(
                f"{name!r} has {'dates' if column.kind == 'dates' else 'negative values'}, which "
                f"have no logarithm. Use --scale quantile or linear."
            )
        return Choice(column)
    names = list(map(repr, dict.fromkeys([*metadata, *feature_names])))
    choices = ", ".join([*filter(None, [listing(names, 30)]), *map(repr, own)])
    remedy = " Ask for clusters too, such as --clusters auto." if colour_by == "cluster" else ""
    raise InputError(f"colour_by takes one of {choices}; got {colour_by!r}.{remedy}")


def _one_category(column: Column, value: str) -> Choice:
    if column.is_quantity:
        distinct, codes = np.unique(column.values, return_inverse=True)
        levels = list(map(as_category, distinct[~np.isnan(distinct)].tolist()))
        if column.kind == "dates" or len(levels) > 1000:
            raise InputError(
                f"{column.name!r} holds {column.kind}, not categories. Leave out ={value}."
            )
        column = Column(
            column.name, "categories", np.where(codes < len(levels), codes, np.nan), levels
        )
    present = [column.levels[code] for code in np.unique(column.codes) if code >= 0]
    alike = [level for level in present if level.casefold() == value.casefold().removesuffix(".0")]
    if value not in present and len(alike) != 1:
        raise InputError(
            f"No item has {value!r} in {column.name!r}. "
            f"Choose from {listing(present, 20) or 'none'}."
        )
    return Choice(column, value if value in present else alike[0])
