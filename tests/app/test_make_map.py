import inspect
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import plane
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal
from scipy.spatial.distance import squareform

import dsom
from dsom._base.options import flag
from dsom._cli import _parser, main
from dsom._data import validation
from dsom._pipeline.options import Options

NAMES = [f"s{number:02}" for number in range(40)]
FRAME = pd.DataFrame(plane(40), NAMES, NAMES)
ABOUT = pd.DataFrame({"kind": list("ab") * 20, "depth": range(40)}, NAMES)
WORDS = [a + b for a in ("walk", "talk", "jump", "paint", "print") for b in ("", "ed", "ing", "er")]


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("d.csv")
    ABOUT.to_csv("about.csv")


def test_the_call_and_the_command_write_the_same_files():
    result = dsom.make_map(Path("d.csv"), grid="3x4", clusters=3, metadata="about.csv", seed=2)
    result.write("call")
    flags = "--grid 3x4 --clusters 3 --metadata about.csv --seed 2"
    assert main(f"map d.csv --out command {flags}".split()) == 0
    written = [{f.name: f.read_bytes() for f in Path(d).iterdir()} for d in ("call", "command")]
    assert written[0] == written[1]
    assert json.loads(written[0]["summary.json"]) == result.summary
    for name, table in (("assignments", result.items), ("units", result.units)):
        assert list(pd.read_table(f"call/{name}.tsv")) == list(table)


@pytest.mark.parametrize(
    "data", [FRAME, FRAME.to_numpy(), FRAME.to_numpy().tolist(), squareform(plane(40))]
)
def test_a_matrix_in_any_form_gives_the_map_of_its_file(data):
    result = dsom.make_map(data, grid=(3, 3))
    assert_array_equal(result.items.unit, dsom.make_map("d.csv", grid="3x3").items.unit)
    assert_array_equal(result.som.labels_, result.items.unit)
    assert result.predict(FRAME.iloc[5:9]).unit.tolist() == result.items.unit[5:9].tolist()


@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series])
def test_strings_give_the_map_of_their_file(kind):
    Path("words.txt").write_text("\n".join(WORDS * 2))
    result = dsom.make_map(kind(WORDS * 2))
    assert result.items.equals(dsom.make_map("words.txt").items)
    placed = result.predict(kind(WORDS)).iloc[:, :6]
    assert placed.equals(result.predict("words.txt").iloc[:20, :6])
    assert placed.equals(result.items.iloc[:20, :6])


def test_similarities_in_memory_are_converted_and_left_unchanged():
    similar = 5 - FRAME
    result = dsom.make_map(similar, similarity=5)
    assert similar.equals(5 - FRAME)
    assert result.items.distance.tolist() == pytest.approx(dsom.make_map(FRAME).items.distance)
    assert_array_equal(result.predict(similar).unit, result.items.unit)


@pytest.mark.parametrize(
    "metadata",
    [ABOUT, ABOUT[::-1], ABOUT[::-1].reset_index(), ABOUT.reset_index(drop=True)],
    ids=["index", "reversed", "column", "in order"],
)
def test_metadata_may_be_a_frame(metadata):
    items = dsom.make_map(FRAME, metadata=metadata).items
    assert items.kind.tolist() == ABOUT.kind.tolist()
    assert items.depth.tolist() == ABOUT.depth.tolist()


def test_the_picture_goes_on_given_axes():
    ax = Figure().subplots()
    assert dsom.make_map(FRAME, metadata=ABOUT).plot("kind", ax=ax) is ax
    assert ax.collections


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"cluster": 3}, TypeError, "Did you mean 'clusters'"),
        ({"method": "best"}, ValueError, "refined, median or relational; got 'best'"),
        ({"seed": -1}, ValueError, "whole number from 0"),
        ({"iterations": 2.5}, ValueError, "whole number from 1"),
        ({"grid": 3}, ValueError, "ROWSxCOLS"),
        (
            {"metadata": ABOUT.head().reset_index(drop=True)},
            ValueError,
            "No column of the metadata holds",
        ),
    ],
)
def test_bad_options_are_named(options, error, message):
    with pytest.raises(error, match=message):
        dsom.make_map(FRAME, **options)


def test_every_option_is_a_flag_and_an_argument(capsys):
    with pytest.raises(SystemExit):
        _parser().parse_args(["map", "--help"])
    usage = capsys.readouterr().out
    parameters = inspect.signature(dsom.make_map).parameters
    assert parameters.keys() - Options.declarations().keys() == {"data", "options"}
    for name in Options.declarations():
        assert flag(name) in usage
        assert parameters[name].default == getattr(Options, name)


def test_a_matrix_is_checked_once(monkeypatch):
    passes = []
    for name in ("_check_symmetry", "check_entries"):
        check = getattr(validation, name)
        monkeypatch.setattr(validation, name, lambda *a, f=check: passes.append(f) or f(*a))
    np.save("d.npy", plane(40))
    dsom.make_map("d.npy")
    assert len(passes) == 1


def test_metadata_has_its_types_in_the_result_and_its_spelling_in_the_file():
    about = {"name": NAMES, "depth": [f"{n}.50" for n in range(40)], "code": ["007", "NA"] * 20}
    pd.DataFrame(about).to_csv("about.csv", index=False)
    result = dsom.make_map(FRAME, metadata="about.csv")
    assert (result.items.depth.max(), result.items.code.dropna().tolist()) == (39.5, ["007"] * 20)
    for written in (result, pickle.loads(pickle.dumps(result))):
        written.write("out")
        table = pd.read_table("out/assignments.tsv", dtype=str, keep_default_na=False)
        assert [table.depth.tolist(), table.code.tolist()] == [about["depth"], about["code"]]
    result.items["depth"] *= 2
    result.write("out")
    assert pd.read_table("out/assignments.tsv").depth.max() == 79
