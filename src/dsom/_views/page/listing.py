"""The items, for the page's table and its search.

A column is its distinct values in order, and a code for each item: small, and quick to sort by.
"""

from typing import Any

import numpy as np
import pandas as pd

from dsom._base.types import Indices
from dsom._views.layers import Layer, in_reading_order
from dsom._views.page.packing import pack

_MOST_IN_READING_ORDER = 50_000  # distinct values; more are sorted letter by letter
_MOST_SAMPLED = 5000  # rows, for guessing the size


def describe_items(
    items: pd.DataFrame, layers: dict[str, Layer], n_units: int, budget: int
) -> dict[str, Any]:
    """The listed items of unit u are the rows from ``starts[u]`` up to ``starts[u + 1]``."""
    names = ["item", *layers, *(["weight"] if "weight" in items.columns.difference(layers) else [])]
    units = items.unit.to_numpy()
    counts = np.bincount(units, minlength=n_units)
    is_other = (items["item"] != items.prototype).to_numpy()
    rows = np.lexsort((is_other, items.distance, units))
    # If all do not fit, each unit keeps the same share: those nearest to its prototype.
    kept = np.ceil(counts * min(1.0, budget / _bytes_needed(items[names]))).astype(np.int64)
    rank = np.arange(len(rows)) - np.repeat(counts.cumsum() - counts, counts)
    rows = rows[rank < np.repeat(kept, counts)]
    columns = [_column(name, items[name].iloc[rows], layers.get(name), rows) for name in names]
    return {
        "counts": pack(counts),
        "starts": pack(np.concatenate([[0], kept.cumsum()])),
        "columns": [*columns, _distances(items.distance.to_numpy(float)[rows])],
    }


def _bytes_needed(table: pd.DataFrame) -> float:
    sample = table.iloc[:: 1 + len(table) // _MOST_SAMPLED].astype(str)
    texts = sum(len(text) + 3 for name in sample for text in sample[name].unique())
    return len(table) * (texts / len(sample) + 3 * (table.shape[1] + 2))


def _column(name: str, column: pd.Series, layer: Layer | None, rows: Indices) -> dict[str, Any]:
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    values = [f"{v:.12g}" if isinstance(v, float) else str(v) for v in distinct.tolist()]
    order = _order(values)
    codes = np.argsort(order)[codes]
    described = {"name": name, "values": [values[k] for k in order], "codes": pack(codes)}
    if layer and layer.of_items is not None:
        classes = np.empty(len(values), np.int64)
        classes[codes] = layer.of_items[rows]
        described["classes"] = pack(classes)
    return described | {"searched": layer is not None or name == "item"}


def _order(values: list[str]) -> list[int]:
    sample = pd.to_numeric(pd.Series(values[:100]), errors="coerce")
    if 2 * sample.count() >= len(sample):
        numbers = pd.to_numeric(pd.Series(values), errors="coerce").to_numpy(float)
        return np.argsort(numbers, kind="stable").tolist()
    few = len(values) <= _MOST_IN_READING_ORDER
    keys: list[Any] = list(map(in_reading_order if few else str.casefold, values))
    return sorted(range(len(values)), key=keys.__getitem__)


def _distances(distances: np.ndarray) -> dict[str, Any]:
    """To four digits, which leaves few distinct values."""
    step = 10.0 ** (np.floor(np.log10(np.abs(distances).clip(1e-300))) - 3)
    distinct, codes = np.unique(np.rint(distances / step) * step, return_inverse=True)
    values = [f"{value:.4g}" for value in distinct.tolist()]
    return {"name": "distance", "values": values, "codes": pack(codes), "searched": False}
