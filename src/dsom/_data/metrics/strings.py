"""Edit distances between strings, divided by their largest possible value."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from dsom._base.team import count_threads
from dsom._base.types import Reals
from dsom._data.metrics.base import Batch, Metric


@dataclass(frozen=True)
class StringMetric(Metric):
    name: str = "levenshtein"
    ignore_case: bool = False

    def encode(self, items: Any) -> Batch:
        return np.array([text.upper() for text in items] if self.ignore_case else items, object)

    def between(self, rows: Batch, columns: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        from rapidfuzz.distance import Levenshtein
        from rapidfuzz.process import cdist

        scorer, workers = Levenshtein.normalized_distance, count_threads(n_jobs)
        return cdist(rows.tolist(), columns.tolist(), scorer=scorer, dtype=dtype, workers=workers)

    def seconds_per_pair(self, batch: Batch) -> float:
        letters = sum(map(len, batch)) / len(batch) + 1
        return 2e-9 * letters * (1 + letters // 64)

    def state(self) -> dict[str, Any]:
        return asdict(self)
