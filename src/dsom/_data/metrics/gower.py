"""Gower's dissimilarity, for tables that mix numbers and categories and have gaps. With every
column taken as categories, it is Hamming's."""

import re
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from dsom._base.types import Floats, Reals
from dsom._data.batches import Batch
from dsom._data.column_types import ColumnType, Notation, Schema, as_category
from dsom._data.metrics import tables
from dsom._data.metrics.base import Metric, run_kernel
from dsom._data.validation import read_only
from dsom._kernels.metrics.gower import gower_block

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class GowerMetric(Metric):
    """Items are rows of floats: a category is its place in the column's list, and a gap NaN."""

    # For each column. A range of 0 means that values are only equal or not.
    ranges: list[float]
    categories: list[list[str] | None]
    columns: list[str] | None = None
    name: str = "gower"
    schema: Schema = field(default_factory=Schema)
    proportions: bool = False
    # Large tables multiply by the inverse of a range, which is quicker and other in the last bit.
    divides: bool = True

    def __post_init__(self) -> None:
        # A file of format 2 has no schema. What it learnt as categories, dates too, stays so.
        for place, known in enumerate(self.categories):
            if known is not None:
                self.schema.types.setdefault(place, ColumnType("categories", known))

    @classmethod
    def learn(cls, name: str, items: Any, notation: Notation, proportions: bool) -> Self:
        table = tables.as_table(items, None)
        schema = Schema.learn(table, notation, "mixed" if name == "gower" else "codes")
        typed = schema.apply(table, notation)
        categories = [
            list(dict.fromkeys(map(as_category, typed.iloc[:, place].dropna().unique().tolist())))
            if schema.kind(place) == "categories" else None
            for place in range(table.shape[1])
        ]  # fmt: skip
        metric = cls([], categories, tables.column_names(items), name, schema, proportions)
        values = metric.encode(typed)
        spans = np.nan_to_num(np.fmax.reduce(values) - np.fmin.reduce(values))
        graded = [known is None and name == "gower" for known in categories]
        return replace(metric, ranges=(spans * graded).tolist(), divides=not tables.is_large(table))

    def encode(self, items: Any, notation: Notation | None = None) -> Batch:
        table = self.schema.apply(
            tables.as_table(items, self.columns, len(self.categories)), notation
        )
        values = tables.as_floats(table)
        tables.refuse_cells(
            table, np.abs(values) > 1e300, "is infinite. Replace it, or leave it empty."
        )
        if self.proportions:
            amounts = np.array([self.schema.kind(p) == "numbers" for p in range(table.shape[1])])
            values[:, amounts] = tables.as_proportions(table.iloc[:, amounts], values[:, amounts])
        for place, known in enumerate(self.categories):
            if known is not None:
                values[:, place] = _codes(table.iloc[:, place], known)
        tables.refuse_rows(
            table, np.isnan(values).all(axis=1), "every feature is missing. Drop the row."
        )
        return values

    def as_released(self) -> Self:
        return replace(self, divides=True)

    def coverage(self, batch: Batch) -> Floats:
        return np.isfinite(batch).mean(axis=1)

    def between(self, rows: Batch, columns: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        spans = np.array(self.ranges, np.float64)
        factors = np.divide(not self.divides, spans, out=np.zeros(len(spans)), where=spans > 1e-300)
        arrays = read_only(rows), read_only(columns), spans, factors
        shape = len(rows), len(columns)
        return run_kernel(gower_block, shape, dtype, len(self.ranges), n_jobs, *arrays)

    def seconds_per_pair(self, batch: Batch) -> float:
        return 1e-9 + 5e-10 * len(self.ranges)


def _codes(column: "pd.Series", known: list[str]) -> Floats:
    """Categories that training did not see are numbered after those that it did."""
    codes, values = column.factorize()
    places = {_plain(text): place for place, text in enumerate(known)}
    places |= {text: place for place, text in enumerate(known)}
    texts = (t if t in places else _plain(t) for t in map(as_category, values.tolist()))
    return np.array([*(places.setdefault(text, len(places)) for text in texts), np.nan])[codes]


def _plain(text: str) -> str:
    """What differs between a file's text and a frame's values."""
    return re.sub(
        r" 00:00:00(\.0+)?$", "", text.lower() if text in ("True", "False") else text.strip()
    )
