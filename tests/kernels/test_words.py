"""The kernel for short strings, against rapidfuzz."""

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from dsom._data.metrics import strings


@pytest.mark.usefixtures("eager_threads")
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("alphabet", ["a", "ab", "abcdefgh\0łż字😀\ud800"])
def test_the_bits_are_those_of_rapidfuzz(alphabet, dtype, monkeypatch):
    monkeypatch.setattr(strings, "_WORTH_COMPILING", 1)
    rng, metric = np.random.default_rng(0), strings.StringMetric()
    lengths = [*rng.integers(0, 36, 900), 31, 32, 33, 64, 65, 300]
    texts = ["".join(alphabet[i] for i in rng.integers(len(alphabet), size=n)) for n in lengths]
    for rows, columns in ((texts[-200:], texts), (texts, texts[:3]), ([""], [""]), (texts, ["b"])):
        expected = cdist(rows, columns, scorer=Levenshtein.normalized_distance, dtype=dtype)
        found = metric.between(metric.encode(rows), metric.encode(columns), dtype, 3)
        np.testing.assert_array_equal(found, expected, strict=True)
