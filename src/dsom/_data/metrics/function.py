"""A user's own metric: a function of two batches of items."""

import math
from collections.abc import Callable
from time import perf_counter
from typing import Any, Self

import numpy as np

from dsom._base.errors import InputError
from dsom._base.types import Reals
from dsom._data.batches import Batch, spread_sample
from dsom._data.metrics.base import Metric
from dsom._data.metrics.forms import Form, form_of, from_batch, to_batch
from dsom._data.repeats import find_repeats
from dsom._data.tolerance import LARGEST_ENTRY

# Matrix products round differently in batches of another shape. Any function that is quick enough
# to be one gets batches of a fixed size, so that the clock cannot change a map.
_QUICK_SECONDS_PER_PAIR = 1e-6
_QUICK_PAIRS_PER_CALL = 2**19
_PROBE_SECONDS = 0.01
# As a share of the largest value. The root of a sum of float32 products is off by up to 1e-3.
_ROUNDING = 5e-3
_EXPECTED = "f(a, b) must return the distance from each item of a (rows) to each of b (columns)."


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
        metric._probe(spread_sample(batch[find_repeats(batch).firsts], 6))
        return metric

    def encode(self, items: Any) -> Batch:
        return to_batch(items, self.form)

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
        quick = self.seconds_per_pair(batch) < _QUICK_SECONDS_PER_PAIR
        return _QUICK_PAIRS_PER_CALL if quick else super().pairs_per_call(batch)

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
