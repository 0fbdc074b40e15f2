"""Labelled input from libraries other than pandas."""

from types import SimpleNamespace

import numpy as np
import pytest
from helpers import plane
from numpy.testing import assert_array_equal
from scipy.spatial.distance import squareform

from dsom import MedianSOM
from dsom._data.metrics.choice import choose_metric

D = plane(30)
NAMES = [f"item {number}" for number in range(30)]


@pytest.fixture
def pl():
    return pytest.importorskip("polars")


def fit(d):
    return MedianSOM((3, 3), n_iter=10, random_state=0).fit(d)


def test_polars_columns_are_labels(pl):
    frame = pl.DataFrame(D, NAMES, orient="row")
    backwards = frame[NAMES[::-1]]
    with_ids = backwards.select(pl.Series("id", NAMES), pl.all())
    for som in (fit(frame), fit(with_ids)):
        assert som.item_names_ == NAMES
        assert_array_equal(som.labels_, fit(D).labels_)
        assert_array_equal(som.predict(backwards), som.labels_)
        assert_array_equal(som.predict(with_ids), som.labels_)
    assert fit(pl.DataFrame(D)).item_names_ is None


@pytest.mark.parametrize("stored", [np.asarray, squareform])
def test_the_ids_of_a_scikit_bio_matrix_are_labels(stored):
    def distance_matrix(d, ids):
        return SimpleNamespace(data=stored(d), ids=tuple(ids))

    som = fit(distance_matrix(D, NAMES))
    assert som.item_names_ == NAMES
    backwards = distance_matrix(D[::-1, ::-1], NAMES[::-1])
    assert_array_equal(som.predict(backwards), fit(D).labels_[::-1])


def test_polars_features(pl):
    frame = pl.DataFrame({"x": [0, 4, None], "kind": ["a", None, "b"], "ok": [True, None, True]})
    metric = choose_metric("gower", frame)
    found = metric.between(metric.encode(frame[["ok", "kind", "x"]]), metric.encode(frame), "f8", 1)
    assert_array_equal(found, [[0, 1, 0.5], [1, 0, 1], [0.5, 1, 0]])


def test_a_function_gets_polars_frames(pl):
    def gap(a, b):
        x, y = (f.select(pl.col("x") + pl.col("word").str.len_chars()).to_numpy() for f in (a, b))
        return abs(x - y.T)

    frame = pl.DataFrame({"x": [0, 4], "word": ["a", "bc"]})
    metric = choose_metric(gap, frame)
    batch = metric.encode(frame)
    assert_array_equal(metric.between(batch, batch, "f8", 1), [[0, 5], [5, 0]])
