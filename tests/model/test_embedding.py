"""Items' own places, in the grid view and in the free view."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import GRIDS, all_equal, all_zero, duplicates, plane
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist, pdist
from scipy.stats import spearmanr
from sklearn.manifold import trustworthiness

import dsom
from dsom import Grid, MedianSOM, RelationalSOM
from dsom._model import embedding
from dsom._training.refine import sampling

pytestmark = pytest.mark.filterwarnings("error", "ignore:The map collapsed")
COLUMNS = ["grid_x", "grid_y", "free_x", "free_y"]
POINTS = np.random.default_rng(0).random((900, 2))


def recall(d, places, new=None):
    """Of the training items, or of ``new`` places with their rows in ``d``."""
    if new is None:
        d = d + np.diag(np.full(len(d), np.inf))
    dots = KDTree(places).query(places if new is None else new, 10 + (new is None))[1][:, -10:]
    return (np.take_along_axis(d, dots, axis=1) <= np.sort(d)[:, [9]]).mean()


def assert_in_their_cells(places, units, grid):
    assert_array_equal(cdist(places, grid.positions).argmin(axis=1), units)
    assert np.hypot(*(places - grid.positions[units]).T).max() < 0.71


def holes(places):
    """How far a random point is from a dot, over that among dots strewn at random."""
    low, high = np.quantile(places, [0.15, 0.85], axis=0)
    gaps = KDTree(places).query(np.random.default_rng(0).uniform(low, high, (5000, 2)))[0]
    density = ((places > low) & (places < high)).all(axis=1).sum() / np.prod(high - low)
    return np.sqrt(np.pi * density * np.mean(gaps**2))


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("som", [MedianSOM(), MedianSOM(refine=True), RelationalSOM()], ids=repr)
def test_every_item_has_a_place_of_its_own_in_its_cell(som, grid):
    d, weights = plane(120), np.random.default_rng(0).integers(0, 4, 120)
    labels = som.set_params(grid=GRIDS[grid], view="grid", random_state=0).fit_predict(
        d, sample_weight=weights
    )
    assert not hasattr(som, "embedding_")
    assert_in_their_cells(som.transform(d), labels, som.grid_)
    places = som.fit_transform(d, sample_weight=weights)
    assert_array_equal(som.labels_, labels)
    assert_in_their_cells(places, labels, som.grid_)
    for view in ("grid", "free"):
        assert pdist(som.set_params(view=view).embedding_).min() > 0
        assert np.isfinite(som.transform(d[:5])).all()


@pytest.mark.parametrize("make", [all_equal, all_zero, duplicates])
@pytest.mark.parametrize("n_items", [2, 3, 14, 300])
def test_identical_items_stay_countable(make, n_items):
    items = dsom.make_map(make(n_items)).items if make is not all_zero else None
    som = MedianSOM((1, 2), random_state=0)
    places = som.fit_transform(make(n_items)) if items is None else items[COLUMNS[:2]]
    assert np.median(KDTree(places).query(places, 2)[0][:, 1]) > 0.1 / n_items**0.5


def test_copies_lie_together_and_are_each_others_neighbours():
    counts = np.r_[40, 8, 2, np.ones(197, int)]
    result = dsom.make_map(np.repeat(POINTS[:200], counts, axis=0), metric="euclidean")
    places, neighbours = result.items[COLUMNS[:2]].to_numpy(), result._details.neighbours
    assert 0.02 < pdist(places[40:48]).min() < pdist(places[40:48]).max() < 0.5
    assert (neighbours[:40] < 40).all()
    assert set(neighbours[40, :7]) == set(range(41, 48))
    assert neighbours[48, 0] == 49
    d = cdist(*[np.repeat(POINTS[:200], counts, axis=0)] * 2)
    assert_allclose(np.take_along_axis(d, neighbours, axis=1), np.sort(d)[:, 1:13])


@pytest.mark.usefixtures("eager_threads")
@pytest.mark.parametrize("limit", [20_000, 300])
def test_places_follow_the_seed_and_not_the_threads(limit, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_IN_A_MATRIX", limit)
    one, three, other = (
        dsom.make_map(POINTS[:500], metric="euclidean", jobs=jobs, seed=seed).items[COLUMNS]
        for jobs, seed in ((1, 0), (3, 0), (1, 1))
    )
    assert one.equals(three)
    assert not one.equals(other)


@pytest.mark.parametrize(
    ("options", "limits", "least"),
    [({}, (20_000, 1000), 0.8), ({}, (300, 1000), 0.8), ({}, (300, 300), 0.55),
     ({"sample": 300}, (20_000, 1000), 0.55), ({"grid": "2x2"}, (20_000, 1000), 0.7)],
)  # fmt: skip
def test_uniform_data_has_no_islands_and_no_lines(options, limits, least, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_IN_A_MATRIX", limits[0])
    monkeypatch.setattr(embedding, "MOST_SETTLED", limits[1])
    result = dsom.make_map(POINTS, metric="euclidean", **options)
    grid, free = np.split(result.items[COLUMNS].to_numpy(), 2, axis=1)
    assert_in_their_cells(grid, result.items.unit, result.som.grid_)
    for places in (grid, free):
        assert recall(cdist(POINTS, POINTS), places) > least
        assert holes(places) < 1.35
    # The outer twentieth of a hexagon has a tenth of its area.
    assert (
        result.som._map.view("grid").depth(grid - result.items[["x", "y"]].values) > 0.95
    ).mean() < 0.13


def test_the_free_view_opens_gaps_and_is_turned_like_the_grid():
    points = POINTS[:300] + np.repeat([[0, 0], [6, 0], [0, 3]], 100, axis=0)
    items = dsom.make_map(points, metric="euclidean").items
    assert np.corrcoef(pdist(points), pdist(items[COLUMNS[2:]]))[0, 1] > 0.97
    assert min(items.grid_x.corr(items.free_x), items.grid_y.corr(items.free_y)) > 0.6


def test_on_a_torus_neighbours_meet_across_the_seam():
    turns = 2 * np.pi * POINTS[:600]
    points, grid = np.hstack([np.cos(turns), np.sin(turns)]), Grid.rectangular(6, 6, toroidal=True)
    result = dsom.make_map(points, metric="euclidean", grid=grid)
    places = (result.items[COLUMNS[:2]].to_numpy() + 0.5) % 6
    dots = KDTree(places, boxsize=6).query(places, 11)[1][:, 1:]
    d = cdist(points, points)
    wrapped = (np.take_along_axis(d, dots, axis=1) <= np.sort(d)[:, [10]]).mean()
    assert result.summary["grid_recall"] == pytest.approx(wrapped, abs=1e-3)
    assert wrapped > recall(d, places) + 0.02
    assert result.summary["free_layout"] > 0.6


def test_the_summary_has_the_measures_of_each_view():
    points = np.random.default_rng(0).normal(size=(300, 6))
    d = cdist(points, points)
    result = dsom.make_map(d)
    for view, sentence in zip(("grid", "free"), result.summary["trust"][2:], strict=True):
        places = result.items[[f"{view}_x", f"{view}_y"]].to_numpy()
        expected = {
            "recall": recall(d, places),
            "layout": spearmanr(pdist(points), pdist(places))[0],
            "trustworthiness": trustworthiness(d, places, n_neighbors=10, metric="precomputed"),
        }
        assert {n: result.summary[f"{view}_{n}"] for n in expected} == pytest.approx(expected, 1e-5)
        assert f"{view} view, {expected['recall']:.0%}" in sentence


@pytest.mark.parametrize("view", ["grid", "free"])
@pytest.mark.parametrize("method", ["refined", "relational"])
def test_every_route_gives_the_same_places(method, view, tmp_path):
    old, new, names = POINTS[:200], POINTS[200:260], [f"{view}_x", f"{view}_y"]
    result = dsom.make_map(old, metric="sqeuclidean", method=method, grid="4x4", view=view)
    som = type(result.som)(**result.som.get_params())
    assert_array_equal(som.fit_transform(old), result.items[names])
    som.save(tmp_path / "model.npz")
    expected = result.predict(new)[names]
    for stored in (
        som,
        result.som,
        dsom.load(tmp_path / "model.npz"),
        pickle.loads(pickle.dumps(som)),
    ):
        assert_array_equal(stored.embedding_, som.embedding_)
        assert_array_equal(stored.transform(new), expected)
    assert_array_equal(som.transform(new[7:9]), expected[7:9])
    assert recall(cdist(new, old), som.embedding_, expected) > 0.65


def test_a_users_column_keeps_its_name():
    result = dsom.make_map(plane(30), metadata={"grid_x": np.arange(30.0)})
    assert result.items.grid_x.tolist() == list(range(30))
    assert_array_equal(result.plot().collections[0].get_offsets(), result.items.iloc[:, -4:-2])


def test_an_unknown_view_is_refused():
    with pytest.raises(ValueError, match="'grid' or 'free'; got 'umap'"):
        MedianSOM((2, 2), view="umap").fit(plane(9))


def test_the_labelled_sets_reach_their_targets(suite):
    scores, of_new = [], []
    for name, side in suite.SETS.items():
        d = suite.load(name)[0]
        som = MedianSOM((side, side), refine=True, random_state=0)
        grid, free = som.fit_transform(d), som.set_params(view="free").embedding_
        scores.append([*suite.place_measures(d, grid), *suite.place_measures(d, free)])
        old = np.arange(len(d)) % 5 > 0
        places = som.set_params(view="grid").fit_transform(d[old][:, old])
        of_new.append(recall(d[~old][:, old], places, som.transform(d[~old][:, old])))
    assert (pd.DataFrame(scores).mean() >= [0.63, 0.64, 0.61, 0.69]).all()
    assert np.mean(of_new) >= 0.53
