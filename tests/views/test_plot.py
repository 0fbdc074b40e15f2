import numpy as np
import pandas as pd
import pytest
from helpers import GRIDS, plane
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from dsom import MedianSOM, RelationalSOM, plot
from dsom._views.cells import captions

pytestmark = pytest.mark.filterwarnings("error")


def drawn(function, *args):
    ax = Figure(layout="constrained").subplots()
    assert function(*args, ax=ax) is ax
    ax.figure.draw_without_rendering()
    return ax


def colours(ax):
    return [to_hex(colour) for colour in ax.collections[-1].get_facecolors()]


@pytest.mark.parametrize("grid", ["hexagonal", "rectangular", "row", "tree", "single"])
def test_every_plot_on_every_kind_of_grid(grid):
    som = RelationalSOM(GRIDS[grid], random_state=0).fit(plane(60))
    plots = [
        (plot.prototypes,),
        (plot.u_matrix,),
        (plot.super_clusters, 1),
        (plot.metadata, range(60)),
    ]
    for function, *args in plots:
        assert len(colours(drawn(function, som, *args))) == som.grid_.n_units
    assert sum(int(text.get_text()) for text in drawn(plot.counts, som).texts) == 60
    assert [len(line.get_xdata()) for line in drawn(plot.training_curve, som).lines] == [100, 100]


def test_hexagons_are_regular_and_tile_the_plane():
    ax = drawn(plot.counts, MedianSOM((2, 2)).fit(plane(9)))
    first, second = (path.vertices[:6] for path in ax.collections[-1].get_paths()[:2])
    assert ax.get_aspect() == 1
    assert_allclose(np.linalg.norm(first - np.roll(first, 1, axis=0), axis=1), 3**-0.5)
    assert (np.linalg.norm(first[:, None] - second, axis=2) < 1e-9).sum() == 2


def test_labels_stay_text_and_fit_their_cells():
    labels = ["$x$", r"$\broken{$", "_under", "</script>", "WWWWWWWWWWWWWW", "a" * 500]
    som = MedianSOM((2, 3), init=range(6), radius=(0.1, 0.1)).fit(plane(6))
    ax = drawn(plot.prototypes, som, labels)
    assert [text.get_text() for text in ax.texts][:5] == labels[:5]
    cell = np.diff(ax.transData.transform([(0, 0), (1, 0)])[:, 0])
    assert all(0.2 * cell < text.get_window_extent().width < cell for text in ax.texts)
    legend = drawn(plot.metadata, som, pd.Series(labels, name="$^$")).get_legend()
    assert set(labels[:5]) < {text.get_text() for text in legend.get_texts()}


def test_long_labels_keep_what_tells_them_apart():
    paths = [f"input/of/a/run/genome_{name}.fna.gz" for name in ("A17", "A29")]
    assert captions([*paths, ""]) == [["A17"], ["A29"], []]


def test_metadata_is_matched_by_name():
    names = list("abcd")
    som = MedianSOM((1, 4), init=range(4), radius=(0.1, 0.1)).fit(
        pd.DataFrame(plane(4), names, names)
    )
    a, b, c, d = colours(drawn(plot.metadata, som, pd.Series({"d": "x", "b": "y", "a": "x"})))
    assert a == d
    assert len({a, b, c}) == 3
    with pytest.raises(ValueError, match="each of the 4 items"):
        plot.metadata(som, [1, 2])
