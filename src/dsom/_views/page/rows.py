"""The items that the page draws and lists: all, or as many as it has room for."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dsom._base.types import Floats, Indices
from dsom._data.column_types import as_text
from dsom._measures.columns import in_reading_order
from dsom._views.page.packing import pack
from dsom._views.scene.colourings import Colouring
from dsom._views.scene.picture import Picture, Scene

_MOST_IN_READING_ORDER = 50_000  # distinct values; more are sorted letter by letter
_MOST_SAMPLED = 5000  # rows, for guessing the size
_MOST_EXACT = 20_000  # distinct values of a feature; more are rounded
_N_NEIGHBOURS = 10
_STEPS = 2**16 - 1  # of a place along each axis


@dataclass(frozen=True, eq=False)
class Rows:
    table: pd.DataFrame  # as in assignments.tsv
    features: pd.DataFrame
    scene: Scene
    neighbours: np.ndarray | None
    budget: int  # bytes

    def describe(self) -> dict[str, Any]:
        """The listed items of unit u are the rows from ``starts[u]`` up to ``starts[u + 1]``."""
        table, scene = self.table, self.scene
        metadata = [name for name in scene.columns if name not in self.features]
        ours = table.columns.intersection(["weight", "incomplete"]).difference(metadata)
        names = [
            "item",
            *metadata,
            *(name for name in ours if name == "weight" or table[name].any()),
        ]
        units, n_units = table.unit.to_numpy(), len(scene.picture.sizes)
        needed = _bytes_needed(table[names]) + len(table) * (15 + 3 * self.features.shape[1])
        rows = self._chosen(self.budget / needed)
        has_room = needed + 5.4 * _N_NEIGHBOURS * len(rows) < self.budget
        columns = [
            _column(name, table[name].iloc[rows], scene.columns.get(name), rows) for name in names
        ]
        columns += [
            _feature(name, self.features[name].iloc[rows], scene.columns[name], rows)
            for name in self.features
        ]
        columns.append(_rounded("distance", table.distance.to_numpy(float)[rows]))
        dots, share = scene.picture.dots, scene.picture.colouring
        weighted = dots.placed.is_weighted
        return {
            "counts": pack(np.bincount(units, minlength=n_units)),
            "starts": pack(np.searchsorted(units[rows], np.arange(n_units + 1))),
            "columns": columns,
            "places": [pack(on_the_sheet(view, view.dots.places[rows]).T) for view in scene.views],
            "radii": pack(np.rint(32 * dots.areas_of(rows) ** 0.5)) if weighted else None,
            "sharing": None if share.marks is None else pack(np.asarray(share.of_items)[rows]),
            "neighbours": None if self.neighbours is None or not has_room
            else pack(np.argsort(rows)[self.neighbours[rows, :_N_NEIGHBOURS]]),
        }  # fmt: skip

    def _chosen(self, share: float) -> Indices:
        """The prototypes and that share of the others, by unit and then by distance."""
        table, rng = self.table, np.random.default_rng(0)
        is_other = (table["item"] != table.prototype).to_numpy()
        rows = np.flatnonzero(
            (rng.random(len(table)) < share) | (~is_other & ~_is_repeated(table.unit, is_other))
        )
        keys = is_other, table.distance.to_numpy(), table.unit.to_numpy()
        return rows[np.lexsort([key[rows] for key in keys])]


def _is_repeated(units: pd.Series, is_other: np.ndarray) -> np.ndarray:
    """Whether a row is a later copy of its unit's prototype."""
    repeated = np.zeros(len(units), bool)
    repeated[~is_other] = units[~is_other].duplicated()
    return repeated


def on_the_sheet(picture: Picture, places: Floats) -> Indices:
    """In whole steps across the grid. The free view is scaled to fit the same frame."""
    frame = np.ptp(picture.cells.bounds, axis=0)
    fitted = (places - picture.bounds.mean(axis=0)) * zoom_of(picture)
    return np.rint(_STEPS * (fitted / frame + 0.5).clip(0, 1)).astype(np.int64)


def zoom_of(picture: Picture) -> float:
    return float((np.ptp(picture.cells.bounds, axis=0) / picture.extent).min())


def _bytes_needed(table: pd.DataFrame) -> float:
    sample = table.iloc[:: 1 + len(table) // _MOST_SAMPLED].astype(str)
    texts = sum(len(text) + 3 for name in sample for text in sample[name].unique())
    return len(table) * (texts / len(sample) + 4 * table.shape[1])


def _column(
    name: str, column: pd.Series, colouring: Colouring | None, rows: Indices
) -> dict[str, Any]:
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    values = [f"{v:.12g}" if isinstance(v, float) else str(v) for v in distinct.tolist()]
    order = _order(values)
    codes = np.argsort(order)[codes]
    described = {"name": name, "values": [values[k] for k in order], "codes": pack(codes)}
    described |= _classes(colouring, codes, rows) if colouring else {}
    return described | {"searched": colouring is not None or name == "item"}


def _feature(name: str, column: pd.Series, colouring: Colouring, rows: Indices) -> dict[str, Any]:
    if column.dtype.kind not in "iuf":
        return _column(name, pd.Series(as_text(column)), colouring, rows)
    values = column.to_numpy(float, na_value=np.nan)
    return _rounded(name, values, 6 if len(values) <= _MOST_EXACT else 4, colouring, rows)


def _classes(colouring: Colouring, codes: Indices, rows: Indices) -> dict[str, Any]:
    """The colour of each distinct value."""
    classes = np.empty(codes.max() + 1, np.int64)
    classes[codes] = np.asarray(colouring.of_items)[rows]
    return {"classes": pack(classes)}


def _order(values: list[str]) -> list[int]:
    sample = pd.to_numeric(pd.Series(values[:100]), errors="coerce")
    if 2 * sample.count() >= len(sample):
        numbers = pd.to_numeric(pd.Series(values), errors="coerce").to_numpy(float)
        return np.argsort(numbers, kind="stable").tolist()
    few = len(values) <= _MOST_IN_READING_ORDER
    keys: list[Any] = list(map(in_reading_order if few else str.casefold, values))
    return sorted(range(len(values)), key=keys.__getitem__)


def _rounded(
    name: str, numbers: Floats, digits: int = 4, colouring: Colouring | None = None,
    rows: Indices | None = None,
) -> dict[str, Any]:  # fmt: skip
    """Which leaves few distinct values. Digits that all of them share do not count."""
    known = np.abs(numbers[np.isfinite(numbers)])
    step = 10.0 ** (np.floor(np.log10(np.abs(numbers).clip(1e-300))) + 1 - digits)
    if len(known) and np.ptp(known):
        step = np.minimum(step, 10.0 ** (np.floor(np.log10(np.ptp(known))) + 1 - digits))
    distinct, codes = np.unique(np.rint(numbers / step) * step, return_inverse=True)
    values = ["" if np.isnan(value) else f"{value:.12g}" for value in distinct.tolist()]
    described = {"name": name, "values": values, "codes": pack(codes), "searched": False}
    return described | (_classes(colouring, codes, rows) if colouring and rows is not None else {})
