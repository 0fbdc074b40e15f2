"""A user's own metric: a function of two batches of items."""

import math
from collections.abc import Callable
from importlib import import_module
from time import perf_counter
from typing import Any, Self

import numpy as np

from dsom._base.errors import InputError
from dsom._base.types import Reals
from dsom._data.batches import Batch, as_list, as_objects, as_records, spread_sample
from dsom._data.column_types import Notation
from dsom._data.copies import find_copies
from dsom._data.metrics.base import Metric
from dsom._data.metrics.sparse import as_dense
from dsom._data.metrics.tables import as_table, column_names
from dsom._data.validation import LARGEST_ENTRY

# Matrix products round differently in batches of another shape. Any function that is quick enough
# to be one gets batches of a fixed size, so that the clock cannot change a map.
_QUICK_SECONDS_PER_PAIR = 1e-6
_QUICK_PAIRS_PER_CALL = 2**19
# A function that spends less than this on each feature cannot be making an array of all
# differences, which would not fit the memory in a larger batch.
_PRODUCT_SECONDS, _PRODUCT_PAIRS_PER_CALL = 2e-10, 2**22
_MOST_PAIRS_IN_A_BLOCK = 2**25
_PROBE_SECONDS = 0.01
# As a share of the largest value. The root of a sum of float32 products is off by up to 1e-3.
_ROUNDING = 5e-3
_EXPECTED = "f(a, b) must return the distance from each item of a (rows) to each of b (columns)."
# What `form_of` finds, as JSON can hold it.
Form = dict[str, Any]


class FunctionMetric(Metric):
    def __init__(
        self, name: str, form: Form, scale: float = 1.0, function: Callable[..., Any] | None = None
    ) -> None:
        self.name, self.form, self.function = name, form, function
        # A large distance, against which rounding is judged.
        self.scale = scale
        self.columns = form.get("columns")
        self._seconds: float | None = None

    @classmethod
    def learn(cls, function: Callable[..., Any], items: Any) -> Self:
        metric = cls(getattr(function, "__name__", "function"), form_of(items), function=function)
        batch = spread_sample(metric.encode(items), 1000)
        metric._probe(spread_sample(batch[find_copies(batch).firsts], 6))
        return metric

    def encode(self, items: Any, notation: Notation | None = None) -> Batch:
        return to_batch(as_dense(items, self.name), self.form)

    def between(self, rows: Batch, columns: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        found = np.empty((len(rows), len(columns)), dtype)
        if found.size == 0:
            return found
        n_pairs = self.pairs_per_call(rows if len(rows) > len(columns) else columns)
        height = min(len(rows), max(math.isqrt(n_pairs), n_pairs // len(columns)))
        width = n_pairs // height
        for top in range(0, len(rows), height):
            for left in range(0, len(columns), width):
                tile = self._call(rows[top : top + height], columns[left : left + width])
                self._check_range(tile, min(LARGEST_ENTRY, float(np.finfo(dtype).max)))
                np.maximum(tile, 0, out=found[top : top + height, left : left + width])
        return found

    def seconds_per_pair(self, batch: Batch) -> float:
        """Measured once, on ever more items until a call is long enough to tell."""
        if self._seconds is None:
            rates = []
            for size in (2, 4, 8, 16, 32, 64, 128, 256):
                probe = batch[np.linspace(0, len(batch) - 1, 2 * size).astype(int)]
                # The second call finds the function's code compiled and its caches filled.
                seconds = min(self._time(probe[::2], probe[1::2]) for _ in range(2))
                rates.append(seconds / size**2)
                if seconds > _PROBE_SECONDS * (1 if size > 8 else 10):
                    break
            self._seconds = max(1e-10, min(rates[-2:]))
        return self._seconds

    def pairs_per_call(self, batch: Batch) -> int:
        seconds, width = self.seconds_per_pair(batch), math.prod(batch.shape[1:])
        if seconds < _PRODUCT_SECONDS * width and width > 100:
            return _PRODUCT_PAIRS_PER_CALL
        quick = seconds < _QUICK_SECONDS_PER_PAIR
        return _QUICK_PAIRS_PER_CALL if quick else super().pairs_per_call(batch)

    def rows_per_call(self, columns: Batch) -> int:
        """Enough for `between` to cut squarish batches, as the function prepares both sides."""
        n_pairs = self.pairs_per_call(columns)
        square = min(math.isqrt(n_pairs), _MOST_PAIRS_IN_A_BLOCK // len(columns))
        return max(square * (n_pairs >= _QUICK_PAIRS_PER_CALL), super().rows_per_call(columns))

    def state(self) -> dict[str, Any]:
        return {"name": self.name, "form": self.form, "scale": self.scale}

    def _time(self, rows: Batch, columns: Batch) -> float:
        start = perf_counter()
        self._call(rows, columns)
        return perf_counter() - start

    def _call(self, rows: Batch, columns: Batch) -> Reals:
        if self.function is None:
            raise InputError(
                f"This map compares items with the function {self.name}, which a model file does "
                f"not hold. In Python, pass it again: dsom.load(path, metric=f)."
            )
        try:
            returned = self.function(from_batch(rows, self.form), from_batch(columns, self.form))
        except Exception as error:
            error.add_note(f"dsom called the metric with two batches of items. {_EXPECTED}")
            raise
        try:
            tile = np.asarray(np.ma.filled(returned, np.nan))
        except (ValueError, TypeError):  # rows of unequal length
            tile = np.array(None)
        if tile.dtype.kind not in "biuf":
            raise self._fault(f"a {type(returned).__name__} that is no array of numbers", _EXPECTED)
        if tile.shape != (len(rows), len(columns)):
            raise self._fault(
                f"shape {tile.shape} for {len(rows)} and {len(columns)} items",
                f"{_EXPECTED} For a function g of two single items, pass "
                f"lambda a, b: [[g(x, y) for y in b] for x in a].",
            )
        return tile if tile.dtype in (np.float32, np.float64) else tile.astype(np.float64)

    def _check_range(self, tile: Reals, limit: float) -> None:
        lowest, highest = float(tile.min()), float(tile.max())
        if not (lowest > -math.inf and highest <= limit):
            value = "NaN" if math.isnan(highest) else f"{max(lowest, highest, key=abs):g}"
            raise self._fault(value, "Return a finite distance, such as the largest, instead.")
        if lowest < -_ROUNDING * max(highest, self.scale):
            remedy = "Distances are 0 or more: convert scores or correlations first."
            raise self._fault(f"a negative value, {lowest:g}", remedy)

    def _probe(self, items: Batch) -> None:
        """Try the function on a few items, so that a mistake shows before the long wait."""
        self._call(items[:2], items[:3])
        square = self._call(items, items).astype(np.float64)
        own = square.diagonal()
        if len(items) > 1:
            self.scale = float(np.abs(square).max())
        allowed = _ROUNDING * self.scale
        if own.max() > allowed:
            raise self._fault(
                f"{own.max():g} for an item and itself",
                "That distance must be 0. If this is a similarity, return 1 - similarity.",
            )
        self._check_range(square, LARGEST_ENTRY)
        gaps = np.abs(square - square.T)
        if gaps.max() > allowed:
            i, k = np.unravel_index(gaps.argmax(), gaps.shape)
            raise self._fault(
                f"{square[i, k]:g} for two items, and {square[k, i]:g} the other way round",
                "It must be symmetric: return (f(a, b) + f(b, a).T) / 2 if the mean will do.",
            )

    def _fault(self, what: str, remedy: str) -> InputError:
        return InputError(f"The metric {self.name} returned {what}. {remedy}")


def form_of(items: Any) -> Form:
    if isinstance(items, np.ndarray):
        return {"type": "array", "shape": list(items.shape[1:])}
    if (names := column_names(items)) is None:
        return {"type": "list"}
    if not hasattr(items, "iloc"):
        return {"type": "polars", "columns": names}
    labels = [label if isinstance(label, int) else str(label) for label in items.columns.tolist()]
    dtypes = [_describe_dtype(dtype) for dtype in items.dtypes]
    return {"type": "pandas", "columns": names, "labels": labels, "dtypes": dtypes}


def to_batch(items: Any, form: Form) -> Batch:
    if form["type"] == "list":
        return as_objects(as_list(np.asarray(items) if hasattr(items, "columns") else items))
    if form["type"] == "array":
        array = np.asarray(items) if form["shape"] or hasattr(items, "dtype") else _vector(items)
        if array.ndim == 0 or list(array.shape[1:]) != form["shape"]:
            raise InputError(
                f"Expected an array of items of shape {tuple(form['shape'])} each, as in "
                f"training; got shape {array.shape}. Reshape your data with x[None] for one item."
            )
        return array
    # A record for each row. The index goes along, since the function may look items up by it.
    table = as_table(items, form["columns"], len(form["columns"]))
    parts = [table.index.to_flat_index(), *(column for _, column in table.items())]
    return as_records({f"f{place}": _plain(part) for place, part in enumerate(parts)})


def from_batch(batch: Batch, form: Form) -> Any:
    """Always a copy, which the function may change."""
    if form["type"] in ("list", "array"):
        return batch.tolist() if form["type"] == "list" else batch.copy()
    index, *parts = (batch[field].copy() for field in batch.dtype.names or ())
    if form["type"] == "polars":
        lists = (part.tolist() if part.dtype == object else part for part in parts)
        return import_module("polars").DataFrame(dict(zip(form["columns"], lists, strict=True)))
    import pandas as pd

    columns = dict(zip(form["labels"], map(_typed, parts, form["dtypes"]), strict=True))
    return pd.DataFrame(columns, index, copy=False)


def _vector(items: Any) -> Batch:
    items = as_list(items)
    return np.array(items) if all(map(np.isscalar, items)) else as_objects(items)


def _describe_dtype(dtype: Any) -> Any:
    """As JSON can hold it. None leaves the column as the batch has it."""
    if hasattr(dtype, "categories"):
        categories = dtype.categories.tolist()
        plain = all(isinstance(category, str | int | float) for category in categories)
        return {"categories": categories, "ordered": bool(dtype.ordered)} if plain else None
    return None if isinstance(dtype, np.dtype) else str(dtype)


def _typed(values: Batch, dtype: Any) -> Any:
    import pandas as pd

    if not isinstance(dtype, dict):
        return values if dtype is None else pd.array(values, dtype)
    # New items may bring new categories, which pandas would turn into gaps.
    seen = [value for value in values if value is not None]
    categories = list(dict.fromkeys([*dtype["categories"], *seen]))
    return pd.Categorical(values, categories, dtype["ordered"])


def _plain(column: Any) -> Batch:
    if isinstance(column.dtype, np.dtype):
        return column.to_numpy()
    return column.astype(object).to_numpy(object, na_value=None)
