"""The features of a table, as a map shows them."""

from typing import Any

import numpy as np
import pandas as pd

from dsom._base.messages import reporting
from dsom._base.team import row_chunks
from dsom._base.types import Floats, Indices
from dsom._data.dataset import Dataset, Items
from dsom._data.metrics.sparse import is_sparse
from dsom._data.metrics.tables import as_table
from dsom._measures.association import most_telling, rows_to_rank
from dsom._measures.columns import as_column

MOST_SHOWN = 36
# All are kept while they have few cells; otherwise the most telling, as many as fit.
_ALL_CELLS, _MOST_CELLS = 5_000_000, 40_000_000


class Features:
    """Typed as the metric reads them, and as proportions if it compares those."""

    def __init__(self, dataset: Dataset) -> None:
        self._table, self._is_share = pd.DataFrame(), False
        content, given = dataset.content, dataset.given
        if not isinstance(content, Items) or len(getattr(given, "shape", (0, 0))) != 2:
            return
        metric = content.metric
        self._is_share = getattr(metric, "proportions", False) or metric.name == "hellinger"
        if is_sparse(given):
            self._table, self._is_share = _commonest(given.tocsr(), self._is_share), False
        elif metric.schema is not None:
            with reporting(quietly=True):
                use: Any = "mixed" if metric.name in ("gower", "hamming") else "numbers"
                table = metric.schema.apply(as_table(given, metric.columns), dataset.notation, use)
            if metric.name == "hamming":  # by which numbers are only equal or not
                table = table.astype("category")
            names = metric.columns or [f"feature {k + 1}" for k in range(table.shape[1])]
            self._table = table.set_axis(names, axis=1)
        elif hasattr(given, "columns"):  # for a function, which may read anything into the others
            self._table = as_table(given, None).select_dtypes("number").rename(columns=str)

    @property
    def names(self) -> list[str]:
        return list(self._table)

    def take(self, rows: Indices | slice, places: Indices | slice) -> pd.DataFrame:
        table = self._table.iloc[rows].reset_index(drop=True)
        chosen = table.iloc[:, places]
        if self._is_share:
            amounts = chosen.select_dtypes("number")
            shares = amounts.div(table.select_dtypes("number").sum(axis=1), axis=0)
            others = chosen.select_dtypes(exclude="number")
            return pd.concat([shares, others], axis=1)[chosen.columns] if others.size else shares
        return chosen

    def telling(self, units: Indices, weights: Floats, asked: list[str]) -> pd.DataFrame:
        """Those that a result keeps, the most telling first. The ``asked`` are among them."""
        n_rows, n_features = self._table.shape
        if not n_features:
            return pd.DataFrame()
        rows = rows_to_rank(weights, n_features, int(units.max()) + 1)
        some = self.take(rows, slice(None))
        order = most_telling(some, units[rows], lambda k: as_column("", some.iloc[:, k], False))
        if self._table.size > _ALL_CELLS:
            count = np.clip(_MOST_CELLS // n_rows, 4, MOST_SHOWN)
            order = order[(np.arange(n_features) < count) | self._table.columns[order].isin(asked)]
        runs = [self.take(run, order).copy() for run in row_chunks(n_rows, n_features)]
        return pd.concat(runs, ignore_index=True)


def _commonest(sparse: Any, as_shares: bool) -> pd.DataFrame:
    """The columns that most rows have. The others may be millions, and each tells little."""
    counts = np.bincount(sparse.indices, minlength=sparse.shape[1])
    most = np.clip(_ALL_CELLS // sparse.shape[0], 4, 1000)
    places = np.sort(np.argsort(-counts, kind="stable")[:most])
    values = sparse[:, places].toarray()
    values = values / np.reshape(np.asarray(sparse.sum(axis=1)), (-1, 1)) if as_shares else values
    return pd.DataFrame(values, columns=[f"feature {place + 1}" for place in places])
