"""scipy's distances between rows of numbers."""

import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from dsom._base.errors import InputError
from dsom._base.team import Team, count_threads
from dsom._base.types import Floats, Reals
from dsom._data.batches import Batch
from dsom._data.metrics.base import Metric
from dsom._data.metrics.tables import (
    as_table,
    column_names,
    name_column,
    numbers_in,
    refuse_cells,
    refuse_rows,
)

if TYPE_CHECKING:
    import pandas as pd

_BY_SCALE = ("euclidean", "sqeuclidean", "cityblock", "manhattan", "chebyshev", "minkowski")
_BY_ANGLE = ("cosine", "correlation")
_BINARY = ("dice", "rogerstanimoto", "sokalsneath", "yule")
# NaN from these is 0/0 for two empty rows, or the root of a 0 that was rounded down.
_NAN_IS_ZERO = ("braycurtis", "dice", "sokalsneath", "yule", "jensenshannon", "mahalanobis")
_TILE = 2**16


@dataclass(frozen=True)
class FeatureMetric(Metric):
    name: str
    width: int
    columns: list[str] | None = None
    # scipy's V or VI, which it would otherwise estimate anew from each batch.
    learnt: dict[str, Any] | None = None

    @classmethod
    def learn(cls, name: str, items: Any) -> Self:
        table = as_table(items, None)
        metric = cls(name, table.shape[1], column_names(items))
        values = metric.encode(table)
        if name in _BY_SCALE + _BY_ANGLE:
            _warn_of_scale(table, values, name)
        if name == "seuclidean":
            varies = np.ptp(values, axis=0) > 0
            variances = np.where(varies, values.var(axis=0, ddof=int(len(values) > 1)), 1.0)
            return replace(metric, learnt={"V": variances.tolist()})
        if name == "mahalanobis":
            return replace(metric, learnt={"VI": _inverse_covariance(table, values).tolist()})
        return metric

    def encode(self, items: Any) -> Batch:
        table = as_table(items, self.columns, self.width)
        values = np.empty(table.shape)
        for place, (_, column) in enumerate(table.items()):
            if (numbers := numbers_in(column)) is None:
                raise InputError(
                    f"{self.name} needs numbers, but {name_column(table, place)} is not numeric. "
                    f"Leave it out (--ignore), or use the metric gower, which takes categories."
                )
            values[:, place] = numbers
        self._check(table, values)
        # Before 1.15, scipy's jaccard told one count from another.
        return (values != 0).astype(np.float64) if self.name == "jaccard" else values

    def _check(self, table: "pd.DataFrame", values: Floats) -> None:
        name, leave_out = self.name, "leave the column out (--ignore)"
        gap = f"is missing (NaN). Use the metric gower, which allows gaps, fill it, or {leave_out}."
        refuse_cells(table, np.isnan(values), gap)
        refuse_cells(table, np.isinf(values), f"is infinite. Replace it, or {leave_out}.")
        if name in _BINARY:
            fault = f"is neither 0 nor 1, as {name} needs. Use braycurtis, or {leave_out}."
            refuse_cells(table, (values != 0) & (values != 1), fault)
        if name in ("braycurtis", "jensenshannon"):
            fault = f"is negative, but {name} compares amounts. Use cityblock, or {leave_out}."
            refuse_cells(table, values < 0, fault)
        undefined = f"so {name} is undefined. Drop the row, or use another metric, like euclidean."
        if name in ("cosine", "jensenshannon"):
            refuse_rows(table, ~values.any(axis=1), f"all features are zero, {undefined}")
        if name == "correlation":
            refuse_rows(table, np.ptp(values, axis=1) == 0, f"all features are equal, {undefined}")

    def between(self, rows: Batch, columns: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        found = np.empty((len(rows), len(columns)), dtype)

        # Tiles keep scipy's doubles, and the columns that it reads for each row, in the cache.
        def fill(start: int, stop: int) -> None:
            step = max(16, _TILE // max(len(rows), self.width))
            for left in range(start, stop, step):
                part = slice(left, min(left + step, stop))
                with np.errstate(over="ignore"):
                    found[:, part] = self._tile(rows, columns[part])

        with Team(count_threads(n_jobs)) as team:
            team.run(fill, len(columns), 1e9 * self.seconds_per_pair(rows) * len(rows))
        if not np.isfinite(found.max(initial=0)):
            raise InputError(f"The features are too large or small for {self.name}. Rescale them.")
        return found

    def _tile(self, rows: Batch, columns: Batch) -> Floats:
        from scipy.spatial.distance import cdist

        name = "cityblock" if self.name == "manhattan" else self.name
        tile = cdist(rows, columns, name, **self._arguments)
        if name == "jensenshannon":  # whose rounding depends on the direction
            tile = np.minimum(tile, cdist(columns, rows, name).T)
        if name in _NAN_IS_ZERO:
            tile[np.isnan(tile)] = 0
        if name in _BY_ANGLE and tile.min(initial=1) < 1e-12:
            # Rounding must not part an item from itself.
            i, k = np.nonzero(tile < 1e-12)
            same = (rows[i] == columns[k]).all(axis=1)
            tile[i[same], k[same]] = 0
        return tile

    @cached_property
    def _arguments(self) -> dict[str, Floats]:
        return {name: np.array(values) for name, values in (self.learnt or {}).items()}

    def seconds_per_pair(self, batch: Batch) -> float:
        steps = {"mahalanobis": 2 * self.width, "jensenshannon": 60}.get(self.name, 1)
        return 2e-9 + 5e-10 * self.width * steps

    def state(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("name", "width", "columns", "learnt")}


def _inverse_covariance(table: "pd.DataFrame", values: Floats) -> Floats:
    remedy = "Leave it out (--ignore), or use seuclidean."
    if len(constant := np.flatnonzero(np.ptp(values, axis=0) == 0)):
        column = name_column(table, constant[0])
        raise InputError(f"mahalanobis is undefined, as {column} is constant. {remedy}")
    if len(values) <= values.shape[1]:
        raise InputError("mahalanobis needs more items than features. Use seuclidean.")
    strengths, directions = np.linalg.eigh(np.atleast_2d(np.corrcoef(values.T)))
    if strengths[0] < 1e-12 * strengths[-1]:
        column = name_column(table, int(np.abs(directions[:, 0]).argmax()))
        raise InputError(f"mahalanobis is undefined, as {column} follows from others. {remedy}")
    return np.linalg.inv(np.atleast_2d(np.cov(values.T))).T


def _warn_of_scale(table: "pd.DataFrame", values: Floats, name: str) -> None:
    with np.errstate(over="ignore", invalid="ignore"):
        variances = values.var(axis=0)
        share = variances.max() / variances.sum()
    if np.count_nonzero(variances) > 1 and share > 0.9:
        warnings.warn(
            f"The scale of {name_column(table, int(variances.argmax()))} dominates: it has "
            f"{share:.1%} of the variance, so {name} hardly sees the other columns. Use the "
            f"metric seuclidean or gower, which rescale them, or leave it out (--ignore).",
            stacklevel=5,
        )
