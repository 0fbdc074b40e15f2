"""Items with too little data are placed, but do not shape the map."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal

import dsom
from dsom import MedianSOM, RelationalSOM, plot, quality
from dsom._training.refine import sampling
from dsom._workflow.best_seed import write_best_map
from dsom._workflow.jobs import place_part, split_rows, train_seed

pytestmark = pytest.mark.filterwarnings("ignore:.*too little data", "ignore:.*farther from any")

WHOLE = pd.DataFrame(
    np.random.default_rng(0).integers(0, 9, (200, 5)), columns=list("abcde"), dtype=float
)
WHOLE = WHOLE.rename(index="s{}".format)
CUT = np.arange(200) % 10 == 3
GAPPED = WHOLE.mask(CUT[:, None] & (np.arange(5) > 0))


@pytest.fixture(
    params=[{}, {"method": "median"}, {"method": "relational"}, {"sample": 120}, {"effort": 0.5}],
    ids=str,
)
def options(request, monkeypatch):
    if "effort" in request.param:
        monkeypatch.setattr(sampling, "MOST_IN_A_MATRIX", 50)
    return {"metric": "gower", "grid": "3x4", "clusters": 3, **request.param}


def test_they_are_flagged_and_change_nothing_else(options, tmp_path):
    with pytest.warns(UserWarning, match="20 of the 200 items have too little data"):
        result = dsom.make_map(GAPPED, **options)
    items = result.items
    assert_array_equal(items.incomplete, CUT)
    assert result.summary["n_incomplete"] == 20
    assert set(GAPPED.index[CUT]).isdisjoint([*result.units.prototype, *result.clusters.medoid])
    if "sample" not in options:
        alone = dsom.make_map(GAPPED[~CUT], **options)
        assert_array_equal(items[~CUT], alone.items)
        assert result.summary["trust"][:2] == alone.summary["trust"][:2]
    placed = result.predict(GAPPED)
    assert placed[["unit", "incomplete"]].equals(items[["unit", "incomplete"]])
    result.write(tmp_path)
    for som in (
        result.som,
        dsom.load(tmp_path / "model.npz"),
        pickle.loads(pickle.dumps(result.som)),
    ):
        by_name = items.set_index("item")
        assert_array_equal(by_name.unit[som.item_names_], som.labels_)
        assert [
            som.item_names_[item] for item in som.prototypes_
        ] == result.units.prototype.tolist()
        assert quality.neighbour_hits(som, GAPPED[::-1]) == result.summary["neighbour_hits"]
        legend = plot.metadata(som, CUT, Figure((8, 6)).subplots()).get_legend()
        notes = [text.get_text() for text in legend.get_texts()]
        assert "20 placed on too little data" in notes


def test_the_workflow_writes_the_same(options, tmp_path):
    GAPPED.to_csv(path := tmp_path / "t.csv")
    entry, model, parts = {"input": str(path)} | options, tmp_path / "0.npz", [tmp_path / "1.npz"]
    scores = [train_seed(entry, 0, 1, model)]
    split_rows(entry, model, 1, 1, tmp_path / "rows")
    place_part(tmp_path / "rows/1.npz", model, 1, parts[0])
    write_best_map(entry, scores, [model], parts, 1, tmp_path / "jobs")
    dsom.make_map(path, **options).write(tmp_path / "call")
    for name in ("assignments.tsv", "clusters.tsv"):
        assert (tmp_path / "jobs" / name).read_text() == (tmp_path / "call" / name).read_text()
    assert json.loads((tmp_path / "jobs/summary.json").read_text())["n_incomplete"] == 20


@pytest.mark.parametrize("most", [50, 20_000])
@pytest.mark.parametrize("som", [MedianSOM(), MedianSOM(refine=True), RelationalSOM()], ids=repr)
def test_an_estimator_has_a_label_for_every_row(som, most, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_IN_A_MATRIX", most)
    rows, weights = np.r_[0:200, 0:30], 1 + np.arange(230) % 3
    table = GAPPED.to_numpy()[rows]
    som.set_params(grid=(3, 3), metric="hamming", random_state=0).fit(table, sample_weight=weights)
    assert_array_equal(som.labels_, som.predict(table))
    assert not CUT[rows][som.prototypes_].any()
    complete = ~CUT[rows]
    expected = -som.score(table[complete], sample_weight=weights[complete])
    assert quality.quantization_error(som, table) == pytest.approx(expected)


def test_a_grid_that_needs_them_gets_them():
    assert len(MedianSOM((13, 15), metric="gower").fit(GAPPED).prototypes_) == 195
    start = np.arange(9)
    som = MedianSOM((3, 3), metric="gower", init=start, n_iter=1).fit(GAPPED)
    assert_array_equal(som.labels_, som.predict(GAPPED))


def test_sequences_of_mostly_n():
    rng = np.random.default_rng(0)
    texts = ["".join(rng.choice(list("ACGT"), 90)) for _ in range(30)]
    texts[5] = texts[5][:20] + "N" * 70
    for metric in ("p_distance", "kmer"):
        assert np.flatnonzero(dsom.make_map(texts, metric=metric).items.incomplete).tolist() == [5]


def test_gaps_cost_the_penguins_little(suite):
    table, d = pd.read_csv(suite.HERE / "penguins.csv").iloc[:, :-1], suite.load("penguins")[0]

    def errors(data):
        items = dsom.make_map(data, metric="gower").items
        rows = items["item"].astype(int)
        return pd.Series(d[rows, items.prototype.astype(int)], rows)

    rng = np.random.default_rng(0)
    cut = rng.random(len(table)) < 0.1
    others = np.arange(6) != rng.integers(5, size=(len(table), 1))
    whole = np.flatnonzero(~cut)
    assert (
        errors(table.mask(cut[:, None] & others))[whole].mean() < 1.05 * errors(table)[whole].mean()
    )
    assert errors(table.mask(rng.random(table.shape) < 0.25)).mean() < 0.08
