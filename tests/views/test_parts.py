"""What the plots and the page share."""

from base64 import b64decode

import numpy as np
import pandas as pd
import pytest
from helpers import GRIDS, plane
from scipy.sparse.csgraph import connected_components

from dsom._measures.columns import as_column
from dsom._views.page.data import describe_nearness
from dsom._views.scene import colours
from dsom._views.scene.captions import captions
from dsom._views.scene.cells import OUTSIDE, cells_of, ridge_strengths
from dsom._views.scene.colourings import WeightedUnits, by_column, most_informative
from dsom._views.scene.scales import NONE, scale_of

pytestmark = pytest.mark.filterwarnings("error")


def lines_of(labels):
    return [caption.lines for caption in captions(labels, [1] * len(labels))]


def colouring_of(values, units, title=""):
    units = np.array(units)
    return by_column(
        as_column(title, pd.Series(values)),
        WeightedUnits(units, np.ones(len(units)), units.max() + 1),
    )


def test_labels_wrap_only_between_words():
    labels = ["Acme jigsaw 18V", "Bosch angle grinder 12V", "internationalisation", "HBA_HUMAN"]
    assert [" ".join(lines) for lines in lines_of(labels)] == labels
    assert [len(lines) > 1 for lines in lines_of(labels)] == [True, True, False, False]


def test_long_labels_keep_what_tells_them_apart():
    paths = [f"input/of/a/run/genome_{name}.fna.gz" for name in ("A17", "A29")]
    assert lines_of([*paths, ""]) == [["A17"], ["A29"], []]
    assert [lines[-1][-3:] for lines in lines_of(["Acme jigsaw 12V", "Acme drill 12V"])] == [
        "12V"
    ] * 2


@pytest.mark.parametrize("name", GRIDS)
def test_walls_part_exactly_the_adjacent_units(name):
    grid, cells = GRIDS[name], cells_of(GRIDS[name])
    pairs = {tuple(sorted(pair)) for pair in cells.sides if OUTSIDE not in pair}
    assert pairs == set(map(tuple, np.argwhere(np.triu(grid.hops == 1))))
    groups = np.random.default_rng(0).integers(2, size=grid.n_units)
    touch = np.linalg.norm(cells.centres[:, None] - cells.centres, axis=2) < 1.01
    _, patches = connected_components(touch & (groups[:, None] == groups))
    assert patches[cells.pieces(groups)[0]].tolist() == np.unique(patches).tolist()


def test_the_ridge_lies_on_the_gap():
    cells, places = cells_of(GRIDS["row"]), np.arange(13) + 10 * (np.arange(13) > 4)
    strengths = ridge_strengths(cells, np.abs(places[:, None] - places))
    assert cells.sides[strengths > 0].tolist() == [[4, 5]]


@pytest.mark.parametrize("kind", ["auto", "linear", "log", "quantile"])
def test_each_tick_stands_at_the_colour_of_its_value(kind):
    rng = np.random.default_rng(0)
    for _ in range(200):
        values = rng.standard_t(rng.choice([1, 30]), rng.integers(2, 200)) + rng.choice([0, 50])
        values = values.round(rng.integers(0, 3)) * 10.0 ** rng.choice([-9, -1, 0, 0, 3, 14])
        scale = scale_of(np.abs(values) if kind == "log" else values, kind)
        ticks = scale.ticks()
        assert len({text for _, text in ticks}) == len(ticks) > (scale.n_steps > 1)
        for place, text in ticks:
            value = float(text.replace("−", "-").replace(",", ""))
            assert abs((scale.classify(np.array([value]))[0] + 0.5) / scale.n_steps - place) < 0.08


def test_skewed_numbers_and_outliers_do_not_share_one_colour():
    rng = np.random.default_rng(0)
    cases = {
        "linear": np.append(rng.random(500), 1e12),
        "log": rng.lognormal(0, 2, 500),
        "quantile": rng.standard_cauchy(500) ** 3,
    }
    for kind, values in cases.items():
        scale = scale_of(values)
        assert scale.kind == kind
        assert np.bincount(scale.classify(values) // 8).max() < 0.45 * len(values)


def test_years_and_dates_get_a_bar_without_separators():
    years = colouring_of([2007, 2008, 2009] * 4, range(12))
    assert [text for _, text in years.scale.ticks()][::2] == ["2007", "2008", "2009"]
    dates = colouring_of(pd.date_range("2013-03-01", "2016-09-01", 12), range(12))
    assert [text for _, text in dates.scale.ticks()] == ["2014", "2015", "2016"]
    assert (np.diff(dates.of_items) > 0).all()


@pytest.mark.parametrize("others", [[None] * 25, [f"species {n}" for n in range(25)]])
def test_one_member_does_not_paint_a_unit(others):
    colouring = colouring_of(["human", *others, "human", "human", "pig"], [0] * 26 + [1] * 3)
    assert colouring.leading[0] == NONE
    assert colouring.swatches[colouring.leading[1]].name == "human"


def test_the_telling_column_is_the_one_that_follows_the_map():
    rng, units = np.random.default_rng(0), np.arange(300) // 10
    columns = {
        "id": [f"id{n}" for n in range(300)],
        "constant": ["same"] * 300,
        "empty": [np.nan] * 300,
        "noise": rng.choice(list("abc"), 300),
        "sparse": np.where(units == 0, "rare", None),
        "size": units + rng.normal(0, 6, 300),
        "family": np.array(list("abcd"))[units % 4],
    }
    colourings = [colouring_of(values, units, name) for name, values in columns.items()]
    assert most_informative(colourings, units).title == "family"
    assert most_informative(colourings[:-1], units).title == "size"
    assert most_informative(colourings[:3], units) is None


def test_ink_can_be_read_on_any_colour():
    def luminance(colour):
        parts = np.frombuffer(bytes.fromhex(colour[1:]), np.uint8) / 255
        linear = np.where(parts < 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4)
        return linear @ [0.2126, 0.7152, 0.0722] + 0.05

    for colour in (f"#{n:06x}" for n in range(0, 2**24, 9973)):
        dark, light = sorted(map(luminance, (colour, colours.ink_for(colour))))
        assert light / dark >= 4.5
    # The page writes in one ink.
    fills = (*colours.COUNTS, *colours.HEIGHTS, *colours.NEARNESS)
    assert set(map(colours.ink_for, fills)) == {colours.INK}


def test_beyond_the_budget_a_unit_borrows_the_row_of_the_most_similar():
    d, found = plane(40), describe_nearness(plane(40), 200)
    owners, rows, classes = (b64decode(found[k]["base64"]) for k in ("owners", "rowOf", "classes"))
    assert len(classes) == 200
    assert list(rows) == d[list(owners)].argmin(axis=0).tolist()
