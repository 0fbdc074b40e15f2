"""What a map says of its features and its metadata."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist

import dsom
from dsom._measures.association import metadata_table, unlike_chance
from dsom._measures.columns import as_column, percent
from dsom._measures.traits import Traits
from dsom._measures.trust import trust_sentences
from dsom._pipeline import features
from dsom._training.refine import sampling

pytestmark = pytest.mark.filterwarnings("error", "ignore:More than 20 figures")
RNG = np.random.default_rng(0)
STONES = pd.DataFrame(
    {
        "noise": RNG.random(600),
        "colour": RNG.choice(list("DEF"), 600),
        "clarity": RNG.choice(["IF", "VS"], 600),
    }
)


def key_of(result, *args, **options):
    ax = result.plot(*args, ax=Figure((12, 8)).subplots(), **options)
    return [text.get_text() for text in ax.get_legend().get_texts()]


def traits_of(columns, units, weights=None):
    typed = [as_column(name, pd.Series(values)) for name, values in columns.items()]
    weights = np.ones(len(units)) if weights is None else weights
    return Traits(typed, units, weights, units.max() + 1, len(typed))


def test_clusters_are_named_by_the_features_that_make_them():
    result = dsom.make_map(STONES, metric="gower", clusters=6)
    for row in result.clusters.itertuples():
        first = STONES[result.items.cluster == row.cluster].iloc[0]
        assert set(row.name.split("; ")) == {f"colour: {first.colour}", f"clarity: {first.clarity}"}
        assert f"colour: {first.colour}, 100%" in row.stands_out
        assert f"{row.cluster} · {row.name}" in key_of(result)


def test_a_name_must_set_its_cluster_apart():
    units = np.repeat([0, 1], 200)
    common = np.tile(["USA"] * 4 + ["HK"] * 3 + ["Peru"] * 3, 40)
    common[200::10] = "Chile"
    links = np.where(units, "https://example.org/a", "https://example.org/b")
    assert traits_of({"place": common, "url": links}, units).name(np.array([0])) == ""
    sizes = units + RNG.normal(0, 0.1, 400)
    assert traits_of({"size": sizes}, units).name(np.array([1])) == "high size"
    assert traits_of({"year": 2000 + 10 * sizes}, units).name(np.array([1])).startswith("year: 200")


def test_a_share_is_weighted_and_the_same_in_the_name_and_the_phrase():
    units, kinds = np.repeat([0, 1], 300), np.repeat(list("abc"), [250, 50, 300])
    traits = traits_of({"kind": kinds}, units, np.where(kinds == "b", 0.5, 1))
    assert traits.name(np.array([0])) == "kind: a (91%)"
    assert traits.standing_out(np.array([0]), 2) == "kind: a, 91% (elsewhere 0%)"
    assert list(map(percent, [0, 0.001, 0.999, 1])) == ["0%", "1%", "99%", "100%"]


def test_chance_neither_stands_out_nor_names():
    columns = {f"n{k}": RNG.normal(size=60) for k in range(10)}
    columns |= {f"c{k}": RNG.choice(list("abcde"), 60) for k in range(10)}
    traits = traits_of(columns | {"id": list(map(str, range(60)))}, np.arange(60) // 3)
    for units in np.arange(20).reshape(10, 2):
        assert traits.standing_out(units, 10) == traits.name(units) == ""


@pytest.mark.parametrize(
    ("n_rows", "n_units", "share"), [(70, 9, 0.4), (3000, 289, 0.1), (20_000, 25, 0.5)]
)
def test_shuffled_labels_are_rarely_marked(n_rows, n_units, share):
    rng = np.random.default_rng(0)
    units, has = rng.integers(n_units, size=n_rows), np.arange(n_rows) < share * n_rows
    marked = [unlike_chance(rng.permutation(has), units, n_units).any() for _ in range(200)]
    assert np.mean(marked) <= 0.05
    assert unlike_chance(has | (units == 3), units, n_units)[3] == 1 or n_rows < 100


def test_one_categorys_share_is_marked_where_it_gathers():
    result = dsom.make_map(STONES, metric="gower", grid="3x3", colour_by="colour=D")
    ax = result.plot(ax=Figure().subplots())
    overall = percent((STONES.colour == "D").mean())
    assert f"{overall} overall" in [text.get_text() for text in ax.child_axes[0].get_xticklabels()]
    gathered = (STONES.colour == "D").groupby(result.items.unit).mean() == 1
    marked = cdist(ax.collections[1].get_offsets(), result.units[["x", "y"]]).argmin(axis=1)
    assert marked.tolist() == gathered.index[gathered].tolist()
    with pytest.raises(ValueError, match=r"No item has 'Z' in 'colour'. Choose from [DEF], "):
        dsom.make_map(STONES, metric="gower", colour_by="colour=Z")


def test_metadata_that_follows_the_map_is_told_from_chance():
    rng, units = np.random.default_rng(1), np.arange(300) // 10
    columns = {"depth": units + rng.normal(0, 4, 300), "kind": np.array(list("abc"))[units % 3]}
    columns |= {
        f"noise {k}": rng.permutation(columns["kind" if k % 2 else "depth"]) for k in range(60)
    }
    columns |= {"same": ["a"] * 300, "id": list(map(str, range(300)))}
    typed = [as_column(name, pd.Series(values)) for name, values in columns.items()]
    table = metadata_table(typed, units, np.ones(300)).set_index("column")
    assert table.index[:2].tolist() == ["kind", "depth"]
    assert table.loc["kind"].tolist() == ["categories", 300, 1, 0.001]
    noise = table.filter(like="noise", axis=0)
    assert (noise.p_value < 0.05).mean() < 0.12
    assert 0.35 < noise.p_value.mean() < 0.65
    assert noise.follows.max() < 0.12
    assert np.isnan(table.p_value["same"])
    assert table.p_value["id"] == 1


def test_the_most_telling_of_thousands_of_features_get_planes_of_one_size(monkeypatch):
    monkeypatch.setattr(features, "_ALL_CELLS", 1000)
    table = np.random.default_rng(0).normal(size=(150, 2000))
    table[:, [700, 1500]] += 9 * RNG.normal(size=(150, 2))
    result = dsom.make_map(table, metric="euclidean", colour_by="feature 3")
    figure = result.plot_planes()
    titles = [ax.get_title() for ax in figure.axes]
    assert (set(titles[:2]), len(titles)) == ({"feature 701", "feature 1501"}, 36)
    assert np.ptp([ax.get_position().size for ax in figure.axes], axis=0).max() < 1e-9
    assert all(len(ax.child_axes[0].get_xticks()) > 1 for ax in figure.axes)
    assert [ax.get_title() for ax in result.plot_planes("feature 3").axes] == ["feature 3"]
    with pytest.raises(ValueError, match="no feature 'weight'"):
        result.plot_planes(["weight"])
    with pytest.raises(ValueError, match="only a map of a table"):
        dsom.make_map(["a", "b"]).plot_planes()


def test_features_are_shown_as_proportions_if_they_are_compared_so():
    counts = pd.DataFrame(RNG.integers(1, 50, (40, 3)), columns=list("abc"))
    shown = dsom.make_map(counts, metric="hellinger")._features()
    pd.testing.assert_frame_equal(shown[list("abc")], counts.div(counts.sum(axis=1), axis=0))


def test_a_small_cluster_of_a_large_map_is_measured(monkeypatch):
    monkeypatch.setattr(sampling, "MOST_IN_A_MATRIX", 500)
    points = np.vstack([RNG.random((3000, 2)), 40 + RNG.random((12, 2))])
    row = (
        dsom.make_map(points, metric="euclidean", grid="4x4", clusters=2)
        .clusters.sort_values("size")
        .iloc[0]
    )
    means = cdist(points[3000:], points[3000:]).mean(axis=1)
    assert (row["size"], row.medoid) == (12, str(3000 + means.argmin()))
    assert row.spread == pytest.approx(means.min())
    assert row.silhouette > 0.98


@pytest.mark.parametrize("clusters", ["auto", 3])
def test_regions_get_no_bold_borders(clusters):
    cloud = np.random.default_rng(0).random((300, 2))
    widths = []
    for points, is_clear in ((cloud, False), (cloud + 9 * np.eye(3)[np.arange(300) % 3, :2], True)):
        result = dsom.make_map(points, metric="euclidean", clusters=clusters)
        assert result.summary["clear_grouping"] == is_clear
        assert any(re.match("No clear grouping", text) for text in key_of(result)) != is_clear
        widths.append(result.plot().collections[2].get_linewidth()[0])
    assert widths[0] <= 0.7 < 1.5 < widths[1]


def test_a_verdict_does_not_fall_as_the_score_rises():
    def verdict(layout, chance, n_items):
        scores = {"layout": layout, "layout_shuffled": chance}
        scores |= {"neighbour_hits": 0.9, "neighbour_hits_shuffled": 0.5}
        return trust_sentences(scores, n_items, 10, 0.1)[1]

    assert "good guide" in verdict(0.71, 0.31, 70)
    assert "rough guide" in verdict(0.54, 0.0, 50_000)
    assert "by chance" in verdict(0.5, 0.35, 30)
