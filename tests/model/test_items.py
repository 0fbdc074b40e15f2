"""Maps of items under a metric, with their matrix and without."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist
from sklearn.base import clone

import dsom
from dsom import MedianSOM, RelationalSOM, quality
from dsom._training.refine import sampling
from dsom._training.refine.sampling import Sample, draw

POINTS = np.random.default_rng(0).normal(size=(3000, 5))
WORDS = ["".join(w) for w in np.random.default_rng(0).choice(list("abcde"), (3000, 8))]
MEASURES = [
    quality.quantization_error,
    quality.medoid_error,
    quality.topographic_error,
    quality.neighbour_hits,
    quality.layout,
]


def blocks(a, b):
    return cdist(a, b, "cityblock")


@pytest.fixture
def low_limit(monkeypatch):
    monkeypatch.setattr(sampling, "MOST_IN_A_MATRIX", 1000)


def large(metric="euclidean", **settings):
    defaults = {"refine": True, "n_iter": 20, "random_state": 0, "effort": 0.01}
    return MedianSOM((6, 6), metric=metric, **defaults | settings)


@pytest.mark.parametrize("som", [MedianSOM(), MedianSOM(refine=True), RelationalSOM()], ids=repr)
@pytest.mark.parametrize("metric", ["levenshtein", "cityblock", blocks])
def test_a_few_items_give_the_map_of_their_matrix(som, metric, tmp_path):
    if metric == "levenshtein":
        items = WORDS[:70] + WORDS[:30]
        (tmp_path / "words.txt").write_text("\n".join(items))
        d = dsom.read_matrix(tmp_path / "words.txt").values
    else:
        items, d = POINTS[:100], blocks(POINTS[:100], POINTS[:100])
    by_matrix = clone(som).set_params(grid=(3, 4), random_state=0).fit(d[:90, :90])
    by_items = clone(by_matrix).set_params(metric=metric).fit(items[:90])
    assert_array_equal(by_items.prototypes_, by_matrix.prototypes_)
    for measure in MEASURES:
        assert measure(by_items, items[:90]) == measure(by_items, d[:90, :90])
    by_items.save(tmp_path / "model.npz")
    loaded = dsom.load(tmp_path / "model.npz", metric if callable(metric) else None)
    for copy in (by_items, loaded, pickle.loads(pickle.dumps(by_items))):
        assert copy.metric == metric
        assert_array_equal(copy.predict(items), by_matrix.predict(d[:, :90]))


def test_a_function_must_be_passed_again(tmp_path):
    MedianSOM((2, 2), metric=blocks).fit(POINTS[:30]).save(tmp_path / "model.npz")
    with pytest.raises(ValueError, match=r"load\(path, metric=f\)"):
        dsom.load(tmp_path / "model.npz").predict(POINTS[:3])


def test_a_map_of_the_command_takes_strings_or_their_dissimilarities(tmp_path):
    (tmp_path / "words.txt").write_text("\n".join(WORDS[:50]))
    som, d = dsom.make_map(tmp_path / "words.txt").som, dsom.read_matrix(tmp_path / "words.txt")
    for new in (WORDS[:50], d.values, d.values.tolist(), pd.DataFrame(d.values, columns=d.labels)):
        assert_array_equal(som.predict(new), som.labels_)
    assert_array_equal(clone(som).fit(d).labels_, som.labels_)


@pytest.mark.usefixtures("low_limit", "eager_threads")
@pytest.mark.parametrize(("metric", "items"), [("levenshtein", WORDS), (blocks, POINTS)])
def test_without_the_matrix_the_map_is_about_as_good(metric, items):
    som, whole = large(metric).fit(items), large(metric, whole_matrix=True).fit(items)
    assert som._map.sampling and not whole._map.sampling
    assert_array_equal(som.prototypes_, large(metric, n_jobs=1).fit(items).prototypes_)
    assert_array_equal(som.predict(items), som.labels_)
    d = som._map.metric.between(*[som._map.metric.encode(items)] * 2, np.float64, 1)
    exact, expected = ([measure(fitted, d) for measure in MEASURES] for fitted in (som, whole))
    assert exact[0] < 1.015 * expected[0]
    # On few dimensions the whole matrix gives up 6 % of the fit for a smoother map.
    assert_allclose(exact[3:], expected[3:], atol=0.04 if items is WORDS else 0.1)
    estimated = [measure(som, items) for measure in MEASURES]
    assert estimated[0] == pytest.approx(exact[0])
    assert_allclose(estimated[1:], exact[1:], rtol=0.05, atol=0.07)


@pytest.mark.usefixtures("low_limit")
def test_effort_trades_distances_for_fit_and_no_matrix_is_built():
    def run(effort):
        sizes = []
        som = large(lambda a, b: sizes.append(len(a) * len(b)) or blocks(a, b), effort=effort)
        som.fit(POINTS)
        return sum(sizes), quality.quantization_error(som, POINTS)

    (few, rough), (many, close) = run(1e-4), run(2e-3)
    assert few < 3000**2 / 8 < many
    assert close < rough


@pytest.mark.usefixtures("low_limit")
@pytest.mark.parametrize("n_distinct", [900, 2000])
def test_repeats_count_as_weights(n_distinct):
    weights = np.r_[np.full(10, 400), np.ones(n_distinct - 10, int)]
    copies = np.repeat(np.arange(n_distinct), weights)
    weighted = large().fit(POINTS[:n_distinct], sample_weight=weights)
    repeated = large().fit(POINTS[copies])
    assert_array_equal(repeated.labels_, weighted.labels_[copies])
    assert_array_equal(copies[repeated.prototypes_], weighted.prototypes_)
    assert set(range(10)) <= set(weighted.prototypes_)


def test_a_weighted_draw_is_unbiased():
    rng = np.random.default_rng(0)
    whole = Sample(np.arange(200), rng.pareto(1, 200))
    draws = [draw(whole, 40, rng) for _ in range(4000)]
    means = np.mean([np.bincount(rows // 50, weights, 4) for rows, weights in draws], axis=0)
    assert_allclose(means, whole.weights.reshape(4, 50).sum(axis=1), rtol=0.02)


@pytest.mark.usefixtures("low_limit")
def test_given_first_prototypes_and_weightless_items():
    weights = (np.arange(3000) < 500) * 1.0
    som = large(init=np.arange(2964, 3000)).fit(
        POINTS + 50 * weights[:, None], sample_weight=weights
    )
    assert (som.prototypes_ < 500).all()


@pytest.mark.usefixtures("low_limit")
@pytest.mark.parametrize(
    "options", [{"effort": 0.003}, {"sample": 400}, {"sample": 2000, "effort": 0.003}]
)
def test_the_error_is_over_all_items_and_estimates_say_so(options, tmp_path):
    words = WORDS + WORDS[:100] * 5
    result = dsom.make_map(words, grid="5x5", clusters=3, **options)
    summary = result.summary
    assert summary["quantization_error"] == pytest.approx(result.items.distance.mean())
    assert (
        f"from {summary['estimated_from']} items that training did not use" in summary["trust"][4]
    )
    assert set(result.clusters.medoid) <= set(words)
    assert result.items.set_index("item").cluster[result.clusters.medoid].unique().tolist() == [
        0,
        1,
        2,
    ]
    result.som.save(tmp_path / "model.npz")
    loaded = dsom.load(tmp_path / "model.npz")
    assert_array_equal(loaded.predict(words), result.items.unit)
    assert loaded._map.prototype_names == result.units.prototype.tolist()


@pytest.mark.usefixtures("low_limit")
def test_training_never_sees_the_items_that_it_is_measured_on():
    som = large().fit(POINTS)
    held_out, moved = som._map.sampling.held_out, POINTS.copy()
    moved[held_out] += 100
    assert len(held_out) == 150
    assert_array_equal(large().fit(moved).prototypes_, som.prototypes_)
