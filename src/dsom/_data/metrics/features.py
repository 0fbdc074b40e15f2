"""Distances between rows of numbers: scipy's, and two that follow from the Euclidean."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from dsom._base.errors import InputError
from dsom._base.messages import warn
from dsom._base.team import Team, count_threads, row_chunks
from dsom._base.types import Floats, Reals
from dsom._data.batches import Batch
from dsom._data.column_types import Notation, Schema
from dsom._data.metrics import tables
from dsom._data.metrics.base import Comparison, Metric
from dsom._data.metrics.bits import compare_bits
from dsom._data.metrics.dense import KINDS, dense_comparison
from dsom._data.metrics.tables import name_column, refuse_cells, refuse_rows

if TYPE_CHECKING:
    import pandas as pd

_BY_SCALE = ("euclidean", "sqeuclidean", "cityblock", "manhattan", "chebyshev", "minkowski")
_BY_ANGLE = ("cosine", "correlation")
_BINARY = ("dice", "rogerstanimoto", "sokalsneath", "yule")
# NaN from these is 0/0 for two empty rows, or the root of a 0 that was rounded down.
_NAN_IS_ZERO = ("braycurtis", "dice", "sokalsneath", "yule", "jensenshannon", "mahalanobis")
_IN_SCIPY = {"manhattan": "cityblock", "hellinger": "euclidean", "haversine": "euclidean"}
_EARTH_KM = 6371.0088  # the mean radius
_COORDINATES = [
    re.compile(rf"(?i)(.*[-_. ]|decimal)?({name})([-_. (].*)?")
    for name in ("lat|latitude", "lon|lng|long|longitude")
]
_TILE = 2**16
_OF_BITS = ("jaccard", *_BINARY)
_TRANSFORMED = ("hellinger", "haversine", "jaccard", "seuclidean")
_SINGLE = set(map(np.dtype, ["float32", "float16", "int8", "uint8", "int16", "uint16", "bool"]))
_USUAL_WIDTH = 300
_MOST_CELLS_SEEN = 2_000_000  # to judge the features' scales


@dataclass(frozen=True)
class FeatureMetric(Metric):
    name: str
    width: int
    columns: list[str] | None = None
    # scipy's V or VI, which it would otherwise estimate anew from each batch.
    learnt: dict[str, Any] | None = None
    schema: Schema = field(default_factory=Schema)
    proportions: bool = False
    # How items are held: float64, float32, or bits, 64 to a number. Format 2 has only the first.
    dtype: str = "float64"
    # Whether our kernel compares them, in their own precision. Otherwise scipy does, in double.
    is_compiled: bool = False

    @classmethod
    def learn(cls, name: str, items: Any, notation: Notation, proportions: bool) -> Self:
        table, columns = tables.as_table(items, None), tables.column_names(items)
        if name == "haversine":
            columns = _coordinates(columns, table.shape[1])
            table = tables.as_table(items, columns)
        schema = Schema.learn(table, notation, "numbers")
        for place in [place for place in schema.types if schema.kind(place) == "categories"][:1]:
            raise InputError(
                f"{name} needs numbers, but {name_column(table, place)} is not numeric. "
                f"Leave it out (--ignore), or use the metric gower, which takes categories."
            )
        metric = cls(name, table.shape[1], columns, None, schema, proportions)
        if name in _OF_BITS and not proportions:
            return replace(metric, dtype="bits")
        if name not in ("seuclidean", "mahalanobis"):
            metric = metric._for(table, notation)
            if name in _BY_SCALE + _BY_ANGLE:
                some = table.iloc[:: 1 + table.size // _MOST_CELLS_SEEN]
                with suppress(InputError):  # which `encode` will raise with the right row
                    _warn_of_scale(table, metric.encode(some, notation).astype(np.float64), name)
            return metric
        values = metric.encode(table, notation)
        if name == "seuclidean":
            varies = np.ptp(values, axis=0) > 0
            variances = np.where(varies, values.var(axis=0, ddof=int(len(values) > 1)), 1.0)
            return replace(
                metric, learnt={"V": variances.tolist()}, is_compiled=tables.is_large(table)
            )
        return replace(metric, learnt={"VI": _inverse_covariance(table, values).tolist()})

    def _for(self, table: "pd.DataFrame", notation: Notation) -> Self:
        """With the precision and the code that suit the training items."""
        is_compiled = self.name in KINDS and tables.is_large(table)
        if self.proportions or self.name in ("hellinger", "haversine"):
            return replace(self, is_compiled=is_compiled)
        is_single = set(table.dtypes) <= _SINGLE
        if is_compiled:
            # Such as pixels that came as text. Squares must stay within float32's range.
            largest, is_single = 0.0, True
            for _, values in self._runs(table, notation):
                largest = max(largest, abs(float(values.min())), abs(float(values.max())))
                if not largest < 1e12 or (values.astype(np.float32, copy=False) != values).any():
                    is_single = False
                    break
            is_single = is_single and largest > 1e-9
        return replace(self, dtype="float32" if is_single else "float64", is_compiled=is_compiled)

    def _runs(
        self, table: "pd.DataFrame", notation: Notation | None
    ) -> Iterator[tuple[slice, Reals]]:
        """Of rows, as numbers. The table may be a file that is larger than the memory."""
        typed = self.schema.apply(table, notation, "numbers")
        for rows in row_chunks(*typed.shape):
            yield rows, tables.as_numbers(typed.iloc[rows])

    def encode(self, items: Any, notation: Notation | None = None) -> Batch:
        table = tables.as_table(items, self.columns, self.width)
        whole = tables.as_numbers(table) if set(map(str, table.dtypes)) == {self.dtype} else None
        width = {"bits": -(-self.width // 64)}.get(
            self.dtype, 3 if self.name == "haversine" else self.width
        )
        dtype = np.dtype("<i8" if self.dtype == "bits" else self.dtype)
        if not self.is_compiled and dtype == np.float32 and not set(table.dtypes) <= _SINGLE:
            dtype = np.dtype(np.float64)  # new items keep their own precision
        is_plain = not (
            self.proportions or self.name in _TRANSFORMED or self.schema.types or self.schema.na
        )
        in_place = whole is not None and whole.flags.c_contiguous and is_plain
        batch = whole if in_place and whole is not None else np.empty((len(table), width), dtype)
        for rows, values in self._runs(table, notation):
            part = tables.numbered_from(table.iloc[rows], rows.start)
            self._check(part, values)
            if not in_place:
                with np.errstate(over="ignore"):
                    batch[rows] = self._transformed(part, values)
        return batch

    def _transformed(self, table: "pd.DataFrame", values: Reals) -> Batch:
        if self.dtype == "bits":
            packed = np.packbits(values != 0, axis=1)
            return np.ascontiguousarray(np.pad(packed, [(0, 0), (0, -packed.shape[1] % 8)])).view(
                "<i8"
            )
        values = values.astype(np.float64, copy=False) if self.dtype == "float64" else values
        if self.proportions or self.name == "hellinger":
            values = tables.as_proportions(table, values)
        if self.name == "haversine":  # as points on a sphere, whose chords give the arcs
            north, east = np.radians(values).T
            return np.column_stack(
                [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
            )
        # Before 1.15, scipy's jaccard told one count from another.
        if self.name == "jaccard":
            return (values != 0).astype(np.float64)
        if self.name == "seuclidean" and self.is_compiled:
            return values / np.sqrt(self._arguments["V"])
        return np.sqrt(values) if self.name == "hellinger" else values

    def _check(self, table: "pd.DataFrame", values: Floats) -> None:
        name, leave_out = self.name, "leave the column out (--ignore)"
        gap = f"is missing (NaN). Use the metric gower, which allows gaps, fill it, or {leave_out}."
        if not np.isfinite(values).all():
            refuse_cells(table, np.isnan(values), gap)
            refuse_cells(table, np.isinf(values), f"is infinite. Replace it, or {leave_out}.")
        if name in _BINARY:
            fault = f"is neither 0 nor 1, as {name} needs. Use braycurtis, or {leave_out}."
            refuse_cells(table, (values != 0) & (values != 1), fault)
        if name in ("braycurtis", "jensenshannon"):
            fault = f"is negative, but {name} compares amounts. Use cityblock, or {leave_out}."
            refuse_cells(table, values < 0, fault)
        if name == "haversine":
            fault = "is out of range. Give latitude, then longitude, in degrees."
            refuse_cells(table, np.abs(values) > [90, 360], fault)
        undefined = f"so {name} is undefined. Drop the row, or use another metric, like euclidean."
        if name in ("cosine", "jensenshannon"):
            refuse_rows(table, ~values.any(axis=1), f"all features are zero, {undefined}")
        if name == "correlation":
            refuse_rows(
                table,
                values.min(axis=1) == values.max(axis=1),
                f"all features are equal, {undefined}",
            )

    def between(self, rows: Batch, columns: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        return self.against(columns)(rows, dtype, n_jobs)

    def against(self, columns: Batch) -> Comparison:
        if self.dtype == "bits":
            return partial(compare_bits, self.name, self.width, columns)
        compare = (
            dense_comparison(self.name, columns)
            if self.is_compiled
            else partial(self._by_scipy, columns)
        )

        def checked(rows: Batch, dtype: Any, n_jobs: int | None) -> Reals:
            found = compare(rows, dtype, n_jobs)
            if not np.isfinite(found.max(initial=0)):
                raise InputError(
                    f"The features are too large or small for {self.name}. Rescale them."
                )
            return found

        return checked

    @property
    def is_single(self) -> bool:
        return self.is_compiled and self.dtype == "float32"

    @property
    def effort_share(self) -> float:
        return float(np.clip(_USUAL_WIDTH / self.width, 0.25, 1)) if self.is_compiled else 1.0

    def rows_per_call(self, columns: Batch) -> int:
        """The kernel lays the columns out anew for each call, which takes as long as 10 rows."""
        usual = super().rows_per_call(columns)
        return max(usual, min(256, 2**24 // len(columns))) if self.is_compiled else usual

    def as_released(self) -> Self:
        return replace(self, is_compiled=False) if self.is_compiled else self

    def _by_scipy(self, columns: Batch, rows: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        found, rows = (
            np.empty((len(rows), len(columns)), dtype),
            rows.astype(np.float64, copy=False),
        )

        # Tiles keep scipy's doubles, and the columns that it reads for each row, in the cache.
        def fill(start: int, stop: int) -> None:
            step = max(16, _TILE // max(len(rows), self.width))
            for left in range(start, stop, step):
                part = slice(left, min(left + step, stop))
                with np.errstate(over="ignore"):
                    found[:, part] = self._tile(rows, columns[part].astype(np.float64, copy=False))

        with Team(count_threads(n_jobs)) as team:
            team.run(fill, len(columns), 1e9 * self.seconds_per_pair(rows) * len(rows))
        return found

    def _tile(self, rows: Batch, columns: Batch) -> Floats:
        from scipy.spatial.distance import cdist

        name = _IN_SCIPY.get(self.name, self.name)
        tile = cdist(rows, columns, name, **self._arguments)
        if self.name == "haversine":
            return 2 * _EARTH_KM * np.arcsin(np.minimum(tile / 2, 1))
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
        if self.is_compiled or self.dtype == "bits":
            return 2e-9 + 1e-11 * batch[:1].nbytes
        steps = {"mahalanobis": 2 * self.width, "jensenshannon": 60}.get(self.name, 1)
        return 2e-9 + 5e-10 * self.width * steps


def find_coordinates(names: list[str]) -> list[str] | None:
    """The names of latitude and longitude, if there is one of each."""
    found = [list(filter(pattern.fullmatch, names)) for pattern in _COORDINATES]
    return [name for (name,) in found] if list(map(len, found)) == [1, 1] else None


def _coordinates(names: list[str] | None, width: int) -> list[str] | None:
    if (found := find_coordinates(names or [])) or width == 2:
        return found or names
    raise InputError(
        f"haversine needs two columns, latitude and longitude; got {width}. "
        f"Name them so, or leave the others out (--ignore)."
    )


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
        warn(
            f"The scale of {name_column(table, int(variances.argmax()))} dominates: it has "
            f"{share:.1%} of the variance, so {name} hardly sees the other columns. Use the "
            f"metric seuclidean or gower, which rescale them, or leave it out (--ignore)."
        )
