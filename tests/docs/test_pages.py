"""The manual's code runs as written, and gives what its text says."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pages import DOCS, PAGES, pictures_of, run_page

import dsom


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(page):
        assert page in PAGES
        names = run_page(page, tmp_path)
        shown = re.findall(r"img/(\w+\.png)", (DOCS / page).read_text())
        assert list(pictures_of(page, tmp_path)) == shown
        return names

    yield run
    plt.close("all")


def test_the_tutorial(run):
    run("tutorial.md")
    assert pd.read_table("tutorial/placed.tsv").ending.tolist()[:2] == ["ing", "ed"]


def test_the_pictures(run):
    assert run("pictures.md")["result"].summary["grid_recall"] > 0.5


def test_waves_are_mapped_as_their_matrix_is(run):
    names = run("metrics.md")
    som, series = names["som"], names["series"]
    assert_array_equal(som.prototypes_[names["units"]] // 20, [0, 2])
    matrix = names["dtw"].distance_matrix_fast(series)
    on_matrix = dsom.MedianSOM((3, 3), refine=True, random_state=0).fit(matrix)
    assert_array_equal(som.labels_, on_matrix.labels_)


def test_progression_follows_body_mass_and_triglycerides_within_each_sex(run):
    names = run("examples/table.md")
    result, patients = names["result"], names["patients"].assign(p=names["progression"])
    assert (patients.sex.groupby(result.items.unit).nunique() == 1).all()
    goes_with = patients.drop(columns="sex").groupby(result.items.unit).mean().corr().p
    assert min(goes_with.bmi, goes_with.triglycerides, -goes_with.hdl) > 0.4 > goes_with.age
    result.write("map")
    assert pd.read_table("map/metadata.tsv").follows[0] == pytest.approx(0.35, abs=0.05)


def test_the_lakes_follow_depth_and_farms_but_not_the_day(run):
    run("examples/counts.md")
    found = pd.read_table("lakes/metadata.tsv", index_col="column").loc[["farm", "depth", "day"]]
    assert found.follows.tolist() == pytest.approx([1, 0.94, 0], abs=0.03)
    assert (found.p_value < 0.05).tolist() == [True, True, False]


def test_the_isolates_are_identified_and_the_stranger_is_not(run):
    run("examples/sequences.md")
    placed, known = pd.read_table("placed.tsv"), pd.read_table("genes/assignments.tsv")
    assert known.cluster.nunique() == len(known[["cluster", "lineage"]].drop_duplicates()) == 4
    assert placed.lineage[:4].tolist() == ["north", "south", "east", "west"]
    assert placed.far.tolist() == [False] * 4 + [True]
    assert placed.lineage_confidence.tolist() == pytest.approx([1, 1, 1, 1, 0], abs=0.03)


def test_molecules_are_placed_beside_their_kind(run):
    names = run("examples/molecules.md")
    result, smiles = names["result"], names["library"].set_index("number").smiles
    aliphatic, nitro = smiles[names["placed"].prototype.astype(int)]
    assert "CCCC" in aliphatic and "[N+]" in nitro
    assert result.units["count"].max() / 300 == pytest.approx(0.25, abs=0.08)
    result.write("molecules")
    assert_array_equal(dsom.load("molecules/model.npz").predict(list(smiles)), result.items.unit)


def test_embeddings_take_labels():
    vectors, names = np.random.default_rng(0).normal(size=(30, 5)), [f"n{k}" for k in range(30)]
    assert dsom.make_map(vectors, metric="cosine", labels=names).items["item"].tolist() == names
