import json
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import plane
from numpy.testing import assert_array_equal

import dsom
from dsom._cli import main
from dsom._pipeline import outputs

FILES = ["assignments.tsv", "units.tsv", "summary.json", "model.npz", "map.png", "map.html"]
FILES += ["details.npz", "clusters.tsv", "clusters.png"]
NAMES = [f"s{number:02}" for number in range(40)]
FRAME = pd.DataFrame(plane(40), NAMES, NAMES)
WORDS = [a + b for a in ("walk", "talk", "jump", "paint", "print") for b in ("", "ed", "ing", "er")]


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("d.csv")


def run(command):
    assert main(shlex.split(command)) == 0


def table(path="out/assignments.tsv"):
    texts = {"item": str, "prototype": str}
    return pd.read_table(path, dtype=texts, keep_default_na=False)


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize(
    ("method", "som"),
    [
        ("", dsom.MedianSOM(refine=True)),
        ("--method median", dsom.MedianSOM()),
        ("--method relational", dsom.RelationalSOM()),
    ],
)
def test_map_equals_the_estimator(method, som, capsys):
    run(f"map d.csv --out out --grid 3x4 --seed 3 --clusters 3 {method}")
    assert "Mapped 40 items" in capsys.readouterr().out
    assert sorted(path.name for path in Path("out").iterdir()) == sorted(FILES)
    som.set_params(grid=(3, 4), random_state=3).fit(FRAME)
    placed, units = table(), table("out/units.tsv")
    assert list(placed)[:4] == ["item", "unit", "x", "y"]
    assert placed["item"].tolist() == NAMES
    assert_array_equal(placed.unit, som.labels_)
    assert_array_equal(placed.cluster, dsom.quality.super_clusters(som, 3)[som.labels_])
    assert units.prototype.tolist() == [NAMES[item] for item in som.prototypes_]
    assert units["count"].sum() == 40
    summary = json.loads(Path("out/summary.json").read_text())
    assert summary["neighbour_hits"] == dsom.quality.neighbour_hits(som, FRAME)
    assert summary["quantization_error"] == pytest.approx(placed.distance.mean())


@pytest.mark.parametrize("method", ["refined", "relational"])
@pytest.mark.parametrize("labels", [NAMES, range(40)], ids=["names", "numbers"])
def test_predict_matches_dissimilarities_by_label(method, labels):
    frame = pd.DataFrame(plane(40), labels, labels)
    frame.iloc[:34, :34].to_csv("old.csv")
    run(f"map old.csv --out out --grid 3x3 --method {method}")
    new = frame.iloc[34:, :34]
    expected = dsom.load("out/model.npz").predict(new.to_numpy())
    new.iloc[:, ::-1].to_csv("rows.csv")
    new.T.to_csv("columns.tsv", sep="\t")
    new.T.stack().to_csv("pairs.txt", sep=" ", header=False)
    np.save("rows.npy", new)
    np.savetxt("bare.txt", new)
    frame.to_csv("whole.csv")
    for name in ("rows.csv", "columns.tsv", "pairs.txt", "rows.npy", "bare.txt", "whole.csv"):
        run(f"predict out/model.npz {name} --out placed.tsv")
        placed = table("placed.tsv").tail(6)
        assert placed.unit.tolist() == expected.tolist(), name
        if name not in ("rows.npy", "bare.txt"):
            assert placed["item"].tolist() == list(map(str, new.index)), name


def test_predict_remembers_that_values_are_similarities():
    (5 - FRAME).to_csv("s.csv")
    (5 - FRAME).head(1).to_csv("one.csv")
    run("map s.csv --out out --similarity 5")
    run("predict out/model.npz one.csv --out placed.tsv")
    assert table("placed.tsv").iloc[0, :6].to_dict() == table().iloc[0, :6].to_dict()


@pytest.mark.parametrize("method", ["refined", "relational"])
@pytest.mark.parametrize(("sample", "trained"), [("", 20), ("--sample 12", 12)])
def test_strings_keep_their_rows(method, sample, trained):
    lines = WORDS + WORDS[:5] * 3
    Path("words.txt").write_text("\n".join(lines))
    run(f"map words.txt --out out --method {method} {sample}")
    placed, som = table(), dsom.load("out/model.npz")
    assert placed["item"].tolist() == lines
    assert (placed.groupby("item").unit.nunique() == 1).all()
    assert som._map.weights.tolist() == [lines.count(name) for name in som.item_names_]
    assert len(som.labels_) == trained
    assert_array_equal(
        placed.drop_duplicates("item").set_index("item").unit[som.item_names_], som.labels_
    )
    run("predict out/model.npz words.txt --out placed.tsv")
    assert table("placed.tsv").iloc[:, :6].equals(placed.iloc[:, :6])


def test_sequences_are_compared_in_any_case():
    Path("old.fa").write_text("".join(f">{n}\n{word}\n" for n, word in enumerate(WORDS)))
    Path("new.fa").write_text(">query\nPaintING\n")
    run("map old.fa --out out")
    run("predict out/model.npz new.fa --out placed.tsv")
    assert table("placed.tsv").unit[0] == table().unit[WORDS.index("painting")]


@pytest.mark.parametrize("lines", [["a", "b"], ["a", "b", "c"], ["same"] * 3])
def test_the_smallest_inputs_get_a_grid(lines):
    Path("few.txt").write_text("\n".join(lines))
    run("map few.txt --out out --toroidal")
    assert table().unit.nunique() == len(set(lines))


@pytest.mark.parametrize(
    "text",
    [
        "x,id,depth\n{x},s03,1.50\n{x},s00,007\n{x},other,3\n",
        "Samples of 2020\nx;id;depth\n\n{x};s03;1.50\n{x};s00;007\n",
        "#SampleID\tx\tdepth\n#q2:types\tcategorical\tnumeric\ns03\t{x}\t1.50\ns00\t{x}\t007\n",
        '"x" "depth"\n"s03" "{x}" 1.50\n"s00" "{x}" 007\n',
    ],
)
def test_metadata_is_joined_by_label(text, capsys):
    Path("meta.txt").write_text(text.format(x="=1+1"))
    run("map d.csv --out out --metadata meta.txt")
    assert "38 items have no row" in capsys.readouterr().err
    joined = pd.read_table("out/assignments.tsv", dtype=str, keep_default_na=False).head(4)
    assert joined.depth.tolist() == ["007", "", "", "1.50"]
    assert joined.metadata_x.tolist() == ["'=1+1", "", "", "'=1+1"]


def test_a_header_may_be_an_item_too():
    Path("words.txt").write_text("word\nname\nother")
    Path("meta.csv").write_text("word,letters\nname,4\nword,4\nother,5")
    run("map words.txt --out out --metadata meta.csv")
    assert table().letters.tolist() == [4, 4, 5]


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_shows_only_on_a_terminal(terminal, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    run("map d.csv --out out")
    assert ("Training" in capsys.readouterr().err) == terminal


def test_no_label_becomes_a_formula():
    labels = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "'=x", "-1.5", "001", "NA", 'a\t"b"', "$x^$"]
    pd.DataFrame(plane(10), labels, labels).to_csv("odd.csv")
    run("map odd.csv --out out --grid 2x5")
    expected = [f"'{label}" for label in labels[:5]] + labels[5:]
    assert table()["item"].tolist() == expected
    assert sorted(table("out/units.tsv").prototype) == sorted(expected)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("map absent.csv --out new", "absent.csv: No such file"),
        ("map out --out new", "out: Is a directory"),
        ("map d.csv --out new --grid 7x7", "49 units, but there are only 40"),
        ("map d.csv --out new --grid ten", "ROWSxCOLS"),
        ("map d.csv --out new --clusters 30", "more than the 9 units"),
        ("map d.csv --out new --sample 5", "for strings only"),
        ("map d.csv --out new --missing nan", "finite number"),
        ("map d.csv --out new --similarity 0.5", "above --similarity 0.5"),
        ("map d.csv --out new --metadata words.txt", "No column holds the items' labels"),
        ("map d.csv --out d.csv", "not a folder"),
        ("map d.csv --out out --metadata out/units.tsv", "would be overwritten"),
        ("predict out/model.npz d.csv --out d.csv", "would be overwritten"),
        ("predict out/model.npz d.csv --out out", "not a plain file"),
        ("predict d.csv d.csv --out new.tsv", "not a dsom model"),
        ("predict out/model.npz words.txt --out new.tsv", "trained on a matrix"),
        ("predict out/model.npz few.csv --out new.tsv", "No column is labelled"),
    ],
)
def test_bad_input_gets_a_message_and_changes_nothing(command, message, capsys, earlier_map):
    Path("words.txt").write_text("\n".join(WORDS))
    FRAME.iloc[:3, :2].to_csv("few.csv")
    before = snapshot()
    assert main(command.split()) == 1
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert snapshot() == before


@pytest.fixture
def earlier_map():
    run("map d.csv --out out")


@pytest.mark.parametrize("out", ["out", "new/deeper"])
def test_an_interrupted_run_leaves_earlier_results_whole(out, earlier_map, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = snapshot()
    monkeypatch.setattr(outputs, "write_pictures", interrupt)
    assert main(["map", "d.csv", "--out", out, "--grid", "3x3"]) == 130
    assert snapshot() == before


@pytest.mark.parametrize(
    ("option", "expected"), [("--help", "examples:"), ("--version", f"dsom {dsom.__version__}")]
)
def test_help_imports_no_numerical_library(option, expected):
    command = [sys.executable, "-X", "importtime", "-m", "dsom", option]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert expected in result.stdout
    assert "argparse" in result.stderr
    assert "numpy" not in result.stderr


def test_a_rerun_removes_the_files_that_it_outdates():
    run("map d.csv --out out --clusters 2 --figure svg")
    Path("out/map.pdf").write_text("the user's own")
    run("map d.csv --out out")
    assert {path.name for path in Path("out").iterdir()} == {*FILES[:7], "map.pdf"}


def test_the_advice_is_a_command_that_works(capsys):
    Path("my pairs.csv").write_text("a,b,similarity\nx,y,0.9\nx,z,0.2\ny,z,0.3\n")
    assert main(["map", "my pairs.csv", "--out", "out"]) == 1
    run(capsys.readouterr().err.splitlines()[-1].strip().removeprefix("dsom "))
    assert json.loads(Path("out/summary.json").read_text())["similarity"] == 1
