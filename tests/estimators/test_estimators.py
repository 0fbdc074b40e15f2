import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import all_equal, few_values, plane
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.metrics import pairwise_distances
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.estimator_checks import check_estimator

from dsom import Grid, MedianSOM, RelationalSOM, quality


@pytest.fixture(params=[MedianSOM(), MedianSOM(refine=True), RelationalSOM()], ids=repr)
def som(request):
    return clone(request.param).set_params(grid=(3, 4), n_iter=20, random_state=0)


@pytest.mark.filterwarnings("ignore:.*BaseEstimator", "ignore:.*Skipping check")
def test_scikit_learn_checks(som):
    results = check_estimator(som.set_params(grid=(1, 2)), on_fail=None)
    failed = {r["check_name"]: r["exception"] for r in results if r["status"] == "failed"}
    # These two pass a matrix that is not square and expect another complaint first.
    known = {"check_estimators_empty_data_messages", "check_estimators_nan_inf"}
    # These expect `transform` to give the training items their places of `fit_transform`.
    assert failed.keys() <= known | {
        "check_transformer_general",
        "check_transformer_data_not_an_array",
    }
    assert len(results) > 30


def test_pipeline(som):
    points = np.random.default_rng(0).random((60, 2))
    pipeline = make_pipeline(FunctionTransformer(pairwise_distances), clone(som))
    assert_array_equal(pipeline.fit_predict(points), som.fit_predict(pairwise_distances(points)))


@pytest.mark.parametrize("make", [plane, few_values, all_equal])
def test_predict_returns_the_training_labels(som, make):
    d = make(70)
    som.fit(d)
    assert_array_equal(som.predict(d), som.labels_)
    assert_array_equal(som.predict(d[40:43]), som.labels_[40:43])
    assert_array_equal(pickle.loads(pickle.dumps(som)).predict(d), som.labels_)
    assert som.predict(d[:0]).shape == (0,)


def test_frames_are_matched_by_label(som):
    d, names = plane(40), [f"item {number}" for number in range(40)]
    frame, weights = pd.DataFrame(d, names, names), np.arange(40.0)
    expected = som.fit_predict(d, sample_weight=weights)
    som.fit(frame.iloc[:, ::-1], sample_weight=pd.Series(weights, names)[::-1])
    assert som.item_names_ == names
    assert_array_equal(som.labels_, expected)
    assert_array_equal(som.predict(frame.iloc[:, ::-1]), expected)
    assert_array_equal(som.predict(pd.DataFrame(d)), expected)
    with pytest.raises(ValueError, match="No column is labelled"):
        som.predict(frame.drop(columns=names[som.prototypes_[0]]))


@pytest.mark.parametrize("estimator", [MedianSOM, RelationalSOM])
def test_a_weight_is_a_number_of_copies(estimator):
    d, weights = plane(40), np.random.default_rng(0).integers(1, 5, 40)
    copies = np.repeat(np.arange(40), weights)
    start = np.arange(9)
    weighted = estimator((3, 3), init=start).fit(d, sample_weight=weights)
    repeated = estimator((3, 3), init=np.searchsorted(copies, start)).fit(d[np.ix_(copies, copies)])
    assert_array_equal(repeated.labels_, weighted.labels_[copies])


@pytest.mark.parametrize("shape", [(6, 8), (8, 6), (1, 9)])
def test_an_mds_start_is_ordered(shape):
    d = plane(600)
    one_step = {"grid": shape, "n_iter": 1, "radius": (0.1, 0.1), "random_state": 0}
    hits = [
        quality.neighbour_hits(MedianSOM(init=init, **one_step).fit(d), d)
        for init in ("random", "mds")
    ]
    assert hits[1] > 0.92 > hits[0]


def test_counts_of_work():
    def history(d, variant):
        return MedianSOM((5, 5), variant, random_state=0).fit(d).history_

    variants = ["partial_sums", "bb_single", "bb_full", "bb_short", "bb_ordered", "bb_memo"]
    exhaustive, single, full, *others = (history(plane(300), v)["sums"] for v in variants)
    assert (exhaustive == 300 * 25).all()
    assert full.sum() < single.sum() < exhaustive.sum()
    assert_array_equal(others, [full] * 3)
    # Of four items on a row of three units, the one that is no prototype ties on them all.
    row = MedianSOM(Grid.rectangular(1, 3), "partial_sums", 1, init=[0, 1, 2]).fit(all_equal(4))
    assert row.history_["neighbours"][0] == 3 * 2 / 4


def test_a_collapsed_map_is_reported():
    with pytest.warns(UserWarning, match="collapsed onto 1 of its 25 units"):
        MedianSOM((5, 5), init=[0] * 25).fit(plane(60))
