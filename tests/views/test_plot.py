import numpy as np
import pandas as pd
import pytest
from helpers import GRIDS, plane
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text
from numpy.testing import assert_allclose
from workflows import CHECKOUT

from dsom import MedianSOM, RelationalSOM, load, plot, quality
from dsom._views.figures.lettering import CentredText

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def som():
    return MedianSOM((4, 5), refine=True, random_state=0).fit(plane(90))


def drawn(function, *args, **options):
    ax = Figure(layout="constrained").subplots()
    assert function(*args, ax=ax, **options) is ax
    ax.figure.draw_without_rendering()
    return ax


def colours(collection):
    return [to_hex(colour) for colour in collection.get_facecolors()]


def key(ax):
    legend = ax.get_legend()
    pairs = zip(legend.get_texts(), legend.legend_handles, strict=True)
    return {text.get_text(): to_hex(handle.get_facecolor()) for text, handle in pairs}


@pytest.mark.parametrize("grid", ["torus", "rectangular", "row", "tree", "single"])
def test_every_plot_on_every_kind_of_grid(grid):
    som = RelationalSOM(GRIDS[grid], random_state=0).fit(plane(60))
    for ax in (
        drawn(plot.prototypes, som),
        drawn(plot.u_matrix, som, ridges=True),
        drawn(plot.super_clusters, som, 1),
        drawn(plot.metadata, som, range(60)),
    ):
        assert len(colours(ax.collections[-1])) == som.grid_.n_units
        assert len(ax.collections[0].get_offsets()) == 60
    assert sum(int(text.get_text()) for text in drawn(plot.counts, som).texts) == 60
    assert sum(int(text.get_text().split()[-1]) for text in drawn(plot.dendrogram, som).texts) == 60
    assert len(drawn(plot.cluster_scores, som).lines[0].get_xdata()) == len(set(som.labels_)) - 1
    assert [len(line.get_xdata()) for line in drawn(plot.training_curve, som).lines] == [100, 100]


def test_a_model_of_the_first_format_has_clusters_to_plot():
    som = load(CHECKOUT / "tests/fixtures/model-v1-refined.npz")
    assert {text.get_text() for text in drawn(plot.super_clusters, som, 2).texts} == {"0", "1"}
    assert {"0", "1"} < {text.get_text() for text in drawn(plot.dendrogram, som, 2).texts}


def test_hexagons_are_regular_and_tile_the_plane():
    ax = drawn(plot.counts, MedianSOM((2, 2)).fit(plane(9)))
    first, second = (path.vertices[:6] for path in ax.collections[-1].get_paths()[:2])
    assert ax.get_aspect() == 1
    assert_allclose(np.linalg.norm(first - np.roll(first, 1, axis=0), axis=1), 3**-0.5)
    assert (np.linalg.norm(first[:, None] - second, axis=2) < 1e-9).sum() == 2


def test_each_item_is_a_dot_of_its_colour_in_its_unit(som):
    kinds = np.random.default_rng(0).choice(["a", "b", "c"], 90)
    ax = drawn(plot.metadata, som, kinds)
    dots, legend = ax.collections[0], key(ax)
    gaps = np.linalg.norm(dots.get_offsets()[:, None] - som.grid_.positions, axis=2)
    shown = zip(gaps.argmin(axis=1), colours(dots), strict=True)
    assert sorted(shown) == sorted(zip(som.labels_, map(legend.get, kinds), strict=True))


def test_weights_give_dots_of_their_area():
    weights = np.array([400.5, 100, 30, 70])
    d = np.abs(np.subtract.outer(*[[0, 1, 50, 51]] * 2))
    som = MedianSOM((1, 2), init=[0, 2], radius=(0.1, 0.1)).fit(d, sample_weight=weights)
    areas = drawn(plot.metadata, som, list("abab")).collections[0].get_sizes()
    assert_allclose(areas / areas.sum(), np.sort(weights)[::-1] / weights.sum())


@pytest.mark.parametrize("view", ["grid", "free"])
def test_a_map_that_was_laid_out_is_drawn_at_its_places(view):
    som = MedianSOM((3, 3), refine=True, view=view, random_state=0)
    places = som.fit_transform(plane(60))
    assert_allclose(drawn(plot.metadata, som, range(60)).collections[0].get_offsets(), places)
    assert "Places within a unit are arbitrary" not in key(drawn(plot.counts, som))
    assert "Places within a unit are arbitrary" in key(drawn(plot.counts, som.fit(plane(60))))


@pytest.mark.parametrize("linkage", ["ward", "average", "neighbours"])
def test_clusters_are_outlined_over_another_colouring(som, linkage):
    ax = drawn(plot.u_matrix, som, clusters=3, linkage=linkage)
    (outline,) = (part for part in ax.collections if isinstance(part, LineCollection))
    middles = np.mean(outline.get_segments(), axis=1)
    beside = np.linalg.norm(middles[:, None] - som.grid_.positions, axis=2) < 0.51
    walls = {tuple(np.flatnonzero(row)) for row in beside if row.sum() == 2}
    groups = quality.super_clusters(som, 3, linkage)
    parted = np.triu((som.grid_.hops == 1) & (groups[:, None] != groups))
    assert walls == set(map(tuple, np.argwhere(parted)))
    assert sum(" · around item " in name for name in key(ax)) == 3


def test_the_ring_is_on_the_automatic_choice(som):
    _, ring = drawn(plot.cluster_scores, som).lines
    with pytest.warns(UserWarning, match="no clear grouping"):
        assert list(ring.get_xdata()) == [quality.super_clusters(som, "auto").max() + 1]
    assert "no clear grouping" in ring.get_label()


def test_clusters_are_named_by_what_most_of_their_items_are():
    places = np.repeat([0, 10, 20], 10)
    som = MedianSOM((1, 3), init=[0, 10, 20], radius=(0.1, 0.1))
    som.fit(np.abs(places[:, None] - places))
    kinds = pd.Series(list("aaaaaaaaab" + "bbbbbccccc" + "aabcddeeff"))
    names = {"0 · a (90%)", "1 · b or c", "2 · around item 20"}
    assert names < key(drawn(plot.metadata, som, kinds, clusters=3)).keys()


def test_labels_stay_text_and_fit_their_cells():
    labels = ["$x$", r"$\broken{$", "_under", "</script>", "WWWWWWWWWWWWWW", "a" * 500]
    som = MedianSOM((2, 3), init=range(6), radius=(0.1, 0.1)).fit(plane(6))
    ax = drawn(plot.prototypes, som, labels, title="$^$")
    assert [text.get_text() for text in ax.texts][:5] == labels[:5]
    assert ax.get_title() == "$^$"
    cell = np.diff(ax.transData.transform([(0, 0), (1, 0)])[:, 0])
    assert all(0.15 * cell < text.get_window_extent().width < cell for text in ax.texts)
    assert set(labels[:4]) < key(drawn(plot.metadata, som, pd.Series(labels, name="$^$"))).keys()


def test_quick_text_lands_where_matplotlib_would_put_it(tmp_path):
    boxes = []
    for text in (
        CentredText(0.5, 0.5, "Typing"),
        Text(0.5, 0.5, "Typing", ha="center", va="center"),
    ):
        figure = Figure((1, 1))
        figure.add_artist(text)
        figure.savefig(tmp_path / "text.png", dpi=200)
        inked = np.argwhere(imread(tmp_path / "text.png")[..., 0] < 0.5)
        boxes.append([inked.min(axis=0), inked.max(axis=0)])
    assert_allclose(*boxes, atol=3)


@pytest.mark.parametrize("size", [(6.4, 4.8), (14, 8)])
def test_subplots_keep_their_keys_and_labels_to_themselves(som, size):
    figure = Figure(size)
    axes = figure.subplots(2, 3).ravel()
    slots = [ax.get_window_extent().frozen().padded(3) for ax in axes]
    plot.prototypes(som, [f"a label number {n}" for n in range(90)], axes[0])
    plot.counts(som, axes[1])
    plot.u_matrix(som, axes[2])
    plot.super_clusters(som, 5, axes[3])
    plot.metadata(som, [f"species {n % 20}" for n in range(90)], axes[4])
    plot.dendrogram(som, 3, axes[5])
    figure.draw_without_rendering()
    for ax, slot in zip(axes, slots, strict=True):
        for part in filter(None, [ax.get_legend(), *ax.texts]):
            assert all(slot.contains(*corner) for corner in part.get_window_extent().get_points())
        assert all(text.get_fontsize() >= 6 for text in ax.texts)


def test_long_names_in_the_key_keep_their_ends(som):
    lineages = [f"Bacteria;Firmicutes;Clostridia;Lachnospiraceae;{g}" for g in ("Dorea", "Blautia")]
    first, second = list(key(drawn(plot.metadata, som, lineages * 45)))[:2]
    assert (first[:8], first[-7:], second[-5:]) == ("Bacteria", "Blautia", "Dorea")


def test_a_palette_is_a_name_a_list_or_a_dict(som):
    kinds = ["x", "y"] * 45
    for palette in ({"y": "blue", "x": "red", "z": "green"}, ["red", "#00f"], "bwr_r"):
        legend = key(drawn(plot.metadata, som, kinds, palette=palette))
        assert (legend["x"], legend["y"]) == ("#ff0000", "#0000ff")
    ax = drawn(plot.counts, som, palette="gray")
    inks = {
        fill: text.get_color()
        for fill, text in zip(colours(ax.collections[-1]), ax.texts, strict=True)
    }
    assert inks["#000000"] == "#ffffff" != inks["#ffffff"]
    for palette, cause in [
        ("virdis", "colour map"),
        (["rouge"], "colours"),
        ({"z": "r"}, "none of"),
    ]:
        with pytest.raises(ValueError, match=cause):
            plot.metadata(som, kinds, palette=palette)


def test_metadata_is_matched_by_name():
    names = list("abcd")
    som = MedianSOM((1, 4), init=range(4), radius=(0.1, 0.1)).fit(
        pd.DataFrame(plane(4), names, names)
    )
    ax = drawn(plot.metadata, som, pd.Series({"d": "x", "b": "y", "a": "x"}))
    a, b, c, d = colours(ax.collections[-1])
    assert a == d
    assert len({a, b, c}) == 3
    with pytest.raises(ValueError, match="fitted on 4 items"):
        plot.metadata(som, [1, 2])
