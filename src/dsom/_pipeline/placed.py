"""The new items to mark on a map: what `predict` gave, perhaps saved again by a spreadsheet."""

import unicodedata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dsom._base.errors import InputError
from dsom._base.messages import reporting
from dsom._data.column_types import Notation, Schema, as_text
from dsom._data.metrics.tables import as_floats
from dsom._model.fitted import FittedMap
from dsom._pipeline.inputs import is_path
from dsom._pipeline.tables import PLACE_COLUMNS
from dsom._pipeline.tsv import unmarked
from dsom._reading.table.text_table import TextTable
from dsom._reading.text.document import Document
from dsom._reading.text.source import Source

_NEEDED = ["item", "unit", "prototype"]
_REMEDY = "Give what `dsom predict` wrote, or `predict` returned, for this map."


def read_placed(new: Any, fitted: FittedMap) -> pd.DataFrame | None:
    """With numbers for the unit and for the places, which release 0.2.0 did not write."""
    if new is None:
        return None
    with reporting(new if is_path(new) else None):
        table, notation = _read(new) if is_path(new) else (new, Notation())
        if not isinstance(table, pd.DataFrame) or not set(_NEEDED) <= set(table):
            raise InputError(f"The new items lack the columns item, unit and prototype. {_REMEDY}")
        names = ["unit", *PLACE_COLUMNS * set(PLACE_COLUMNS).issubset(table)]
        if len(names) == 1 and fitted.embedding:
            raise InputError(
                f"The new items lack the columns {', '.join(PLACE_COLUMNS)}. {_REMEDY}"
            )
        numbers = as_floats(Schema().apply(table[names], notation, "metadata"))
        if not np.isfinite(numbers).all():
            raise InputError(f"A new item lacks its unit or its place. {_REMEDY}")
        found = pd.DataFrame(numbers, columns=names).assign(item=as_text(table["item"]))
        if "far" in table:  # or one that is like nothing on the map would pass for its neighbours
            is_far = table.far.astype(str).str.lower().isin(["true", "1"]).to_numpy()
            found.loc[is_far, "item"] += " (far)"
        own = found.unit.map(dict(enumerate(map(_key, fitted.prototype_names))))
        if own.tolist() != list(map(_key, as_text(table.prototype))):
            raise InputError(f"The new items were placed on another map. {_REMEDY}")
        return found.assign(prototype=as_text(table.prototype)) if len(found) else None


def _read(path: Any) -> tuple[pd.DataFrame, Notation]:
    table = TextTable(Document(Source(Path(path))), _NEEDED)
    frame = table.read(list(range(len(table.names)))).rename(columns=str.lower)
    texts = {name: frame[name].map(unmarked) for name in ("item", "prototype") if name in frame}
    return frame.assign(**texts), Notation(decimal_mark=table.decimal_mark or ".")


def _key(label: str) -> str:
    """What is left of it after a spreadsheet, which makes 7 of 007."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFC", label))).casefold().lstrip("0")
