"""A pandas or polars frame, or a two-dimensional array, as a table."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import numpy as np

from dsom._data.metrics.tables import as_table
from dsom._reading.table.columns import Table, distinct_names, unnamed
from dsom._reading.text.cells import Dialect, spread

if TYPE_CHECKING:
    import pandas as pd


class FrameTable(Table):
    def __init__(self, data: Any) -> None:
        self._data, self.frame, self.dialect = data, as_table(data, None), Dialect(",")
        self.headed, self.n_lines = hasattr(data, "columns"), len(self.frame) + 1
        self.names = distinct_names([str(name) * self.headed for name in self.frame.columns])
        many = int(np.clip(2**17 // len(self.names), 20, 500))
        some = self.frame.iloc[spread(len(self.frame), many, many // 5) if len(self.frame) else []]
        cells = np.where(some.isna().to_numpy(), "", some.astype(object).to_numpy())
        self.sample = [list(map(str, column)) for column in cells.T.tolist()]
        self.numeric = holds_numbers(some)

    def rows(self) -> list[list[str]]:
        """The header and some rows."""
        header = [name * (name != unnamed(place)) for place, name in enumerate(self.names)]
        return [header, *map(list, zip(*(cells[:60] for cells in self.sample), strict=True))]

    def read(self, places: list[int], as_numbers: Collection[int] = ()) -> "pd.DataFrame":
        return self.frame.iloc[:, places].set_axis([self.names[p] for p in places], axis=1)

    def as_given(self, frame: "pd.DataFrame", places: list[int]) -> Any:
        return getattr(self._data, "iloc", self._data)[:, places]

    def is_ordered(self, place: int) -> bool:
        return getattr(self.frame.iloc[:, place].dtype, "ordered", False)

    def row_labels(self) -> list[str] | None:
        return index_labels(self.frame)


def holds_numbers(frame: "pd.DataFrame") -> list[bool]:
    """For each column, whether it has numbers as pandas knows them, or nothing."""
    from pandas.api.types import infer_dtype

    kinds = ("integer", "floating", "mixed-integer-float", "decimal", "boolean", "empty")
    return [
        dtype.kind in "iufb" or infer_dtype(frame.iloc[:, place].dropna().astype(object)) in kinds
        for place, dtype in enumerate(frame.dtypes)
    ]


def _counts_up(index: "pd.Index") -> bool:
    return np.array_equal(index.to_numpy(), np.arange(len(index)))


def index_labels(data: Any) -> list[str] | None:
    """Those of pandas, if they tell the rows apart and are more than their places."""
    if not hasattr(data, "iloc") or not data.index.is_unique:
        return None
    return None if _counts_up(data.index) else list(map(str, data.index))
