"""A fitted map knows every row of its input, and can tell its training data from other data."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist
from sklearn.model_selection import GridSearchCV

import dsom
from dsom import MedianSOM, RelationalSOM, plot, quality
from dsom._training.refine import sampling

RELEASED = Path(__file__).parents[1] / "fixtures/release-0.2.0"
POINTS = np.random.default_rng(0).random((60, 3))
NAMES = [f"s{n}" for n in range(120)]
TWICE = pd.DataFrame(np.tile(POINTS, (2, 1)), NAMES, list("abc"))
ARMS = pd.Series(["control"] * 60 + ["treated"] * 60, NAMES)
ROUTES = [{}, {"method": "median"}, {"method": "relational"}, {"sample": 25}, {"effort": 0.5}]


@pytest.fixture
def drawn(monkeypatch):
    """The weight that `plot.metadata` draws in each colour."""
    monkeypatch.setattr(plot, "show_map", lambda picture, ax: picture)

    def totals(som, values):
        picture = plot.metadata(som, values)
        names = [swatch.name for swatch in picture.colouring.swatches]
        return dict(
            zip(
                names,
                np.bincount(picture.colouring.of_items, picture.dots.placed.weights),
                strict=True,
            )
        )

    return totals


@pytest.fixture(params=ROUTES, ids=str)
def result(request, monkeypatch):
    if "effort" in request.param:
        monkeypatch.setattr(sampling, "MOST_IN_A_MATRIX", 30)
    return dsom.make_map(TWICE, metric="euclidean", grid="3x3", **request.param)


def stored_forms(som, folder):
    som.save(folder / "model.npz")
    return som, dsom.load(folder / "model.npz"), pickle.loads(pickle.dumps(som))


def test_each_copy_is_drawn_with_its_own_value(result, drawn, tmp_path):
    for som in stored_forms(result.som, tmp_path):
        for values in (ARMS, ARMS.to_numpy(), ARMS[::-1]):
            assert drawn(som, values) == {"control": 60, "treated": 60}
        assert drawn(som, ARMS[:70]) == {"control": 60, "treated": 10, "(no value)": 50}
        assert plot.counts(som).sizes.tolist() == result.units["count"].tolist()
        n_items = len(som.labels_)
        assert n_items == result.summary["n_training_items"]
        assert drawn(som, ["a"] * n_items) == {"a": 2 * n_items}
        with pytest.raises(ValueError, match="on 120 items, but there are 119 values"):
            drawn(som, ARMS.to_numpy()[1:])


def test_prototypes_are_named_from_a_label_for_each_row():
    som = dsom.make_map(TWICE.iloc[np.arange(120) // 2], metric="euclidean", grid="2x2").som
    ax = plot.prototypes(som, [f"row {n}" for n in range(120)], Figure().subplots())
    assert {f"row {2 * item}" for item in som.prototypes_} <= {t.get_text() for t in ax.texts}


def test_a_large_file_without_names_takes_values_only_in_order(monkeypatch, drawn, tmp_path):
    monkeypatch.setattr(sampling, "MOST_IN_A_MATRIX", 30)
    som = MedianSOM((3, 3), refine=True, metric="euclidean").fit(TWICE[:60])
    loaded, values = stored_forms(som, tmp_path)[1], ARMS[:60]
    assert drawn(loaded, values) == drawn(som, values[::-1]) == {"control": 60}
    with pytest.raises(ValueError, match="in the order of the input"):
        drawn(loaded, values[::-1])


def test_an_old_file_says_that_it_lacks_the_copies(drawn):
    som, table = dsom.load(RELEASED / "table_gower.npz"), pd.read_csv(RELEASED / "table.csv")
    with pytest.raises(ValueError, match="kept only the first of identical rows"):
        drawn(som, table.arm.to_numpy())
    with pytest.warns(UserWarning, match="copies are drawn without a value"):
        assert drawn(som, table.set_index("id").arm)["(no value)"] == 20
    assert sum(drawn(som, table.arm[:60]).values()) == 80
    assert quality.quantization_error(som, table) == pytest.approx(0.04147113074811256)


@pytest.mark.skipif(pd.__version__ < "3.1", reason="pandas cannot open a later one's pickle")
def test_an_old_result_has_its_rows_from_its_table(drawn):
    result = pickle.loads((RELEASED / "table_gower.result.pickle").read_bytes())
    table = pd.read_csv(RELEASED / "table.csv")
    assert drawn(result.som, table.arm) == table.arm.value_counts().to_dict()
    assert quality.layout(result.som, table) == result.summary["layout"]


def test_measures_match_by_label_and_equal_the_summary(result, tmp_path):
    for som in stored_forms(result.som, tmp_path):
        for data in (TWICE, TWICE.to_numpy(), TWICE.sample(frac=1, random_state=0)):
            for name in ("quantization_error", "neighbour_hits", "layout"):
                assert getattr(quality, name)(som, data) == pytest.approx(result.summary[name])
        for other in (TWICE.to_numpy()[::-1], TWICE * 3, TWICE[::-1].set_axis(NAMES)):
            with pytest.raises(ValueError, match="not the data that the map was fitted on"):
                quality.layout(som, other)


@pytest.mark.parametrize("som", [MedianSOM((3, 3)), RelationalSOM((3, 3))], ids=repr)
def test_a_matrix_is_matched_by_label_and_another_is_refused(som):
    d = pd.DataFrame(cdist(POINTS, POINTS), NAMES[:60], NAMES[:60])
    expected = quality.medoid_error(som.set_params(random_state=0).fit(d), d)
    assert quality.medoid_error(som, d.iloc[::-1, ::-1]) == expected
    assert quality.medoid_error(som, d.round(4)) == pytest.approx(expected, abs=1e-4)
    for other in (
        d.to_numpy()[::-1, ::-1],
        d**2,
        2 * d,
        d.rename(index=str.upper, columns=str.upper),
    ):
        with pytest.raises(ValueError, match=r"not the data|other labels"):
            quality.medoid_error(som, other)


def test_strings_are_matched_by_themselves():
    words = [f"{n**3:b}" for n in range(40)] * 2
    result = dsom.make_map(words)
    for data in (sorted(words), words[:40]):
        assert quality.layout(result.som, data) == result.summary["layout"]


@pytest.mark.parametrize("metric", ["precomputed", "euclidean"])
def test_a_grid_search_goes_by_the_score(metric):
    data = POINTS if metric == "euclidean" else cdist(POINTS, POINTS)
    som = MedianSOM(metric=metric, refine=True, random_state=0)
    search = GridSearchCV(som, {"grid": [(1, 2), (4, 4)]}, cv=3, error_score="raise").fit(data)
    best, weights = search.best_estimator_, np.arange(60)
    assert best.grid == (4, 4)
    nearest = cdist(POINTS, POINTS[best.prototypes_]).min(axis=1)
    assert best.score(data) == pytest.approx(-nearest.mean())
    assert best.score(data, sample_weight=weights) == pytest.approx(
        -np.average(nearest, weights=weights)
    )
