"""Drawing a written map again, and guessing a column for new items."""

import json
import pickle
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import dsom
from dsom._cli import main
from dsom._model import file
from dsom._training.refine import sampling

FIXTURES = Path(__file__).parents[1] / "fixtures"
RNG = np.random.default_rng(0)
GROUPS = np.arange(240) % 3
TABLE = pd.DataFrame(
    {
        "id": ["=cmd", "'=x", "007", "NA", 'say "hi"', *(f"s{n}" for n in range(235))],
        "a": (5 * GROUPS + RNG.normal(size=240)).round(2),
        "b": (5 * (GROUPS == 1) + RNG.normal(size=240)).round(2),
        "kind": np.array(["-x", "y", "z"])[GROUPS],
        "size": [f"{value:.2f}" for value in 10 * GROUPS + RNG.random(240)],
        "day": pd.date_range("2020-01-01", periods=240).strftime("%d/%m/%Y"),
        "grade": RNG.choice(["low", "high", "mid", ""], 240),
        "n": RNG.integers(1, 4, 240),
    }
)
TABLE.loc[200:, ["a", "b"]] = TABLE.loc[2:41, ["a", "b"]].to_numpy()  # copies
TABLE.loc[9, "a"] = np.nan
OPTIONS = {"metric": "gower", "id": "id", "ignore": "kind,size,day,grade", "weights": "n"}
OPTIONS |= {"order": "grade=low,mid,high"}
pytestmark = pytest.mark.filterwarnings("ignore:.*too little data")


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("table.csv", index=False)


def run(command, status=0):
    assert main(shlex.split(command)) == status


def written(**options):
    result = dsom.make_map("table.csv", **OPTIONS | options)
    result.write("map")
    return result


@pytest.mark.parametrize("options", [{}, {"method": "relational"}, {"sample": 90}, {"effort": 0.5}])
def test_a_map_is_drawn_again_as_it_was(options, monkeypatch):
    if "effort" in options:
        monkeypatch.setattr(sampling, "MOST_IN_A_MATRIX", 100)
        monkeypatch.setattr(file, "_MOST_NAMED_ROWS", 100)
    result = written(clusters=3, title="Mine", **options)
    Path("table.csv").unlink()
    opened = dsom.open_map("map")
    for name in ("items", "units", "clusters"):
        assert_frame_equal(getattr(opened, name), getattr(result, name), check_dtype=False)
    assert_frame_equal(pickle.loads(pickle.dumps(opened)).items, opened.items)
    np.testing.assert_array_equal(opened.som.embedding_, result.som.embedding_)
    run("draw map --out again")
    for name in ("assignments.tsv", "clusters.tsv", "metadata.tsv", "map.png", "planes.png"):
        assert Path("again", name).read_bytes() == Path("map", name).read_bytes(), name


def test_other_options_give_what_mapping_with_them_gives():
    written(clusters=2, colour_by="cluster")
    options = {
        "clusters": 5,
        "linkage": "average",
        "view": "free",
        "colour_by": "b",
        "scale": "quantile",
    }
    opened, direct = (
        dsom.open_map("map", **options),
        dsom.make_map("table.csv", **OPTIONS | options),
    )
    assert_frame_equal(opened.items, direct.items, check_dtype=False)
    assert_frame_equal(opened.clusters, direct.clusters, rtol=1e-5)
    assert opened.summary == json.loads(json.dumps(direct.summary))
    assert opened.som.view == "free"
    without = dsom.open_map("map", clusters=None)
    without.write("map")
    assert "cluster" not in without.items
    assert not list(Path("map").glob("clusters.*"))


def test_what_cannot_be_measured_without_the_input_is_left_empty():
    written(sample=90)
    opened = dsom.open_map("map", clusters=3)
    assert opened.clusters[["spread", "silhouette"]].isna().all(axis=None)
    assert opened.items.set_index("item").cluster[opened.clusters.medoid].tolist() == [0, 1, 2]


def test_further_metadata_is_joined_to_every_row():
    written()
    more = pd.DataFrame({"id": TABLE.id, "site": np.arange(240) + 0.5, "kind": "new"})
    more[::-1].to_csv("more.csv", index=False)
    run("draw map --out again --metadata more.csv --colour-by site")
    items = dsom.open_map("again").items
    assert items.site.tolist() == more.site.tolist()
    assert set(items.kind) == {"new"}
    assert list(items)[-7:] == [
        "site",
        "weight",
        "incomplete",
        "grid_x",
        "grid_y",
        "free_x",
        "free_y",
    ]


def test_a_users_metadata_file_in_the_folder_is_kept():
    Path("map").mkdir()
    Path("map/metadata.tsv").write_text("id\tsite\ns1\tnorth\n")
    with pytest.warns(UserWarning, match="metadata.tsv is not dsom's"):
        written()
    assert "north" in Path("map/metadata.tsv").read_text()


@pytest.mark.parametrize(
    "folder", ["release-0.2.0/table_gower_folder", "release-0.1.0/words_folder"]
)
@pytest.mark.parametrize("view", ["grid", "free"])
def test_folders_of_earlier_releases_open_whole(folder, view):
    run(f"draw {FIXTURES / folder} --out again --view {view}")
    assert (
        Path("again/assignments.tsv").read_text()
        == (FIXTURES / folder / "assignments.tsv").read_text()
    )
    opened = dsom.open_map("again", clusters=2)
    assert (
        opened.clusters["size"].sum()
        == len(opened.items)
        == len(opened.plot().collections[0].get_offsets())
    )


@pytest.mark.parametrize(
    ("name", "spoil", "cause"),
    [
        ("units.tsv", None, "has no units.tsv"),
        ("summary.json", lambda text: text[:99], "damaged"),
        ("summary.json", lambda text: b"[]", "damaged"),
        ("assignments.tsv", lambda text: text[: len(text) // 2], "damaged"),
        ("assignments.tsv", lambda text: b"", "damaged"),
        ("assignments.tsv", lambda text: text.replace(b"unit", b"Unit"), "damaged"),
        (
            "assignments.tsv",
            lambda text: b"\n".join([(rows := text.splitlines())[0], *rows[:0:-1]]),
            "order",
        ),
        ("details.npz", lambda text: text[:999], "remove the file"),
    ],
)
def test_a_damaged_folder_is_refused(name, spoil, cause, capsys):
    written()
    path = Path("map", name)
    path.write_bytes(spoil(path.read_bytes())) if spoil else path.unlink()
    run("draw map --out again", 1)
    assert cause in capsys.readouterr().err
    assert not Path("again").exists()


def test_options_that_would_train_are_refused():
    with pytest.raises(TypeError, match="'grid' would train"):
        dsom.open_map("map", grid="3x3")


@pytest.mark.filterwarnings("ignore:.*much farther")
def test_a_far_item_is_named_so():
    result = written()
    placed = result.predict(pd.DataFrame({"id": ["p", "q"], "a": [0, 900], "b": [0, 900]}))
    placed.to_csv("placed.csv", index=False)
    for new in (placed, "placed.csv"):
        dsom.open_map("map", new=new).write("again")
        page = Path("again/map.html").read_text()
        assert "q (far)" in page and "p (far)" not in page and "(far) (far)" not in page


def test_new_items_get_a_category_a_number_or_a_date_and_are_marked(capsys):
    result = written()
    new = pd.DataFrame({"id": ["p", "q", "r"], "a": [0, 5, 10], "b": [0, 5, 0]})
    new.to_csv("new.csv", index=False)
    run("predict map new.csv --out placed.tsv --infer kind")
    said, placed = capsys.readouterr().out, pd.read_table("placed.tsv")
    assert "the accuracy for kind is" in said and "the commonest" in said
    assert placed.kind.tolist() == ["'-x", "y", "z"]
    assert (placed.kind_confidence > 0.7).all()
    sizes = result.predict(new, infer="size")
    assert sizes["size"].tolist() == pytest.approx([0.5, 10.5, 20.5], abs=3)
    assert sizes.attrs["infer"]["error"] < sizes.attrs["infer"]["baseline_error"] / 1.5
    assert result.predict(new, infer="day").day.dt.year.tolist() == [2020] * 3
    assert result.predict(new, infer="grade").grade_confidence.max() < 0.8
    ax = dsom.open_map("map", new="placed.tsv", view="free").plot()
    np.testing.assert_array_equal(ax.collections[1].get_offsets(), placed[["free_x", "free_y"]])
    placed.to_csv("saved.csv", sep=";", decimal=",", encoding="utf-16", index=False)
    again = dsom.open_map("map", new="saved.csv", view="free").plot()
    np.testing.assert_array_equal(again.collections[1].get_offsets(), placed[["free_x", "free_y"]])
    run("draw map --out again --new placed.tsv")
    with pytest.raises(ValueError, match="placed on another map"):
        dsom.make_map("table.csv", **OPTIONS, grid="2x2").plot(new=placed)
    shutil.copy("map/model.npz", "alone.npz")
    run("predict alone.npz new.csv --out placed.tsv --infer kind", 1)
    run("predict map new.csv --out map/assignments.tsv", 1)
    run("predict map new.csv --out placed.tsv --infer price", 1)


def test_the_check_leaves_out_an_items_copies_too():
    points, coins = np.tile(RNG.random((150, 2)), (6, 1)), np.tile(RNG.choice(list("ht"), 150), 6)
    result = dsom.make_map(points, metric="euclidean", grid="8x8", metadata={"coin": coins})
    assert result.predict(points[:2], infer="coin").attrs["infer"]["accuracy"] < 0.65


def test_the_labelled_sets_are_guessed_well_and_the_check_is_honest(suite):
    found = []
    for d, classes in map(suite.load, set(suite.SETS) - {"words"}):
        old = np.arange(len(d)) % 5 > 0
        result = dsom.make_map(d[old][:, old], metadata={"kind": classes[old]})
        table = result.predict(d[~old][:, old], infer="kind")
        right = (table.kind.astype(str) == classes[~old]).mean()
        found.append([right, table.attrs["infer"]["accuracy"], table.kind_confidence.mean()])
    right, reported, confidence = np.mean(found, axis=0)
    assert right >= 0.9
    assert abs(reported - right) < 0.025
    assert abs(confidence - right) < 0.07
