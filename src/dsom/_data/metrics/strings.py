"""Edit distances between strings, divided by their largest possible value."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from dsom._base.errors import InputError
from dsom._base.team import count_threads
from dsom._base.types import Reals
from dsom._data.batches import Batch, as_list, as_objects, spread_sample
from dsom._data.metrics.base import Metric


@dataclass(frozen=True)
class StringMetric(Metric):
    name: str = "levenshtein"
    ignore_case: bool = False

    def encode(self, items: Any) -> Batch:
        if len(getattr(items, "shape", ())) > 1:
            raise InputError(
                f"{self.name} compares strings, but this is a table. Pass one of its columns "
                f"(--column), or choose a metric for features, such as euclidean or gower."
            )
        texts = as_list(items.tolist() if hasattr(items, "tolist") else items)
        if not all(issubclass(kind, str) for kind in set(map(type, texts))):
            place = next(i for i, text in enumerate(texts) if not isinstance(text, str))
            raise InputError(
                f"{self.name} compares strings, but items[{place}] is {texts[place]!r:.60}. Drop "
                f"missing items; for features, choose a metric such as euclidean or gower."
            )
        return as_objects([text.upper() for text in texts] if self.ignore_case else texts)

    def between(self, rows: Batch, columns: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        from rapidfuzz import distance
        from rapidfuzz.process import cdist

        scorer = getattr(distance, self.name.title().replace("_", "")).normalized_distance
        workers = count_threads(n_jobs)
        return cdist(rows.tolist(), columns.tolist(), scorer=scorer, dtype=dtype, workers=workers)

    def seconds_per_pair(self, batch: Batch) -> float:
        letters = float(np.mean([len(text) for text in spread_sample(batch, 1000)])) + 1
        return 2e-9 * letters * (1 if self.name == "hamming" else 1 + letters // 64)

    def state(self) -> dict[str, Any]:
        return asdict(self)
