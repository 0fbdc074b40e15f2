"""Tables as people bring them: of any width, turned round, and with any header or types."""

import io
import logging
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

import dsom
from dsom._cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*farther from any unit")

COUNTS = pd.DataFrame(
    np.random.default_rng(0).integers(1, 50, (12, 5)),
    [f"soil{n}" for n in range(12)],
    list("vwxyz"),
)
MIXED = pd.DataFrame(
    {
        "id": [f"r{n}" for n in range(12)],
        "day": pd.date_range("2021-01-13", periods=12, freq="9D"),
        "price": np.arange(12) ** 2 * 150.5,
        "ok": [True, False, False] * 4,
        "pain": pd.Categorical(["none", "mild", "bad"] * 4, ["none", "mild", "bad"], ordered=True),
        "score": [1.0, np.nan, 3, 4] * 3,
    }
)
WRITTEN = MIXED.assign(
    day=MIXED.day.dt.strftime("%d/%m/%Y"),
    price=MIXED.price.map("${:,.2f}".format),
    ok=MIXED.ok.astype(str).str.upper(),
    pain=MIXED.pain.astype(str),
    score=MIXED.score.fillna(-999),
)
TYPES = {"metric": "gower", "id": "id", "order": "pain=none,mild,bad", "na": -999}
SMALL = {"grid": "2x2", "iterations": 5}


def saved(frame, kind, path):
    if kind != "frame":
        getattr(frame, f"to_{kind}")(path, index=False)
    return frame if kind == "frame" else path


@pytest.mark.parametrize("kind", ["csv", "excel", "parquet", "frame"])
@pytest.mark.parametrize("table", [MIXED, WRITTEN], ids=["typed", "written"])
def test_types_are_the_same_from_every_source_and_are_kept(table, kind, tmp_path, caplog):
    caplog.set_level(logging.INFO, "dsom")
    numbers = np.column_stack(
        [np.arange(12), MIXED.price, MIXED.ok, MIXED.pain.cat.codes, MIXED.score]
    )
    numbers /= np.nanmax(numbers, axis=0) - np.nanmin(numbers, axis=0)
    d = np.nanmean(np.abs(numbers[:, None] - numbers), axis=2)
    result = dsom.make_map(saved(table, kind, tmp_path / "t.xlsx"), **TYPES, **SMALL)
    assert "dates: day; numbers: price, score; booleans: ok; ordered: pain" in caplog.text
    assert_allclose(result.items.distance, d[range(12), result.som.prototypes_[result.items.unit]])
    result.som.save(tmp_path / "model.npz")
    # These days could be months.
    for rows in ([3], [6, 10]):
        new = saved(WRITTEN.iloc[rows], kind, tmp_path / "new.xlsx")
        placed = result.predict(new, **{} if table is WRITTEN else {"dates": "day-first"})
        assert_allclose(placed.distance, result.items.distance[rows])
    for som in (dsom.load(tmp_path / "model.npz"), pickle.loads(pickle.dumps(result.som))):
        assert (
            som.score(WRITTEN) == som.score(MIXED) == pytest.approx(-result.items.distance.mean())
        )


@pytest.mark.parametrize("kind", ["csv", "excel", "parquet", "frame"])
def test_metadata_gets_the_same_types(kind, tmp_path):
    metadata = saved(WRITTEN, kind, tmp_path / "about.xlsx")
    options = {name: TYPES[name] for name in ("order", "na")} | {"labels": MIXED.id, "clusters": 2}
    result = dsom.make_map(
        COUNTS.to_numpy(), metric="cityblock", metadata=metadata, **options, **SMALL
    )
    for name in MIXED.columns[1:]:
        assert result.items[name].dropna().tolist() == MIXED[name].dropna().tolist()
    for name, keys in (("pain", ["none", "mild", "bad"]),):
        legend = result.plot(name).get_legend()
        assert [text.get_text() for text in legend.get_texts()][:3] == keys
    assert result.plot("day").child_axes[0].get_xticklabels()[0].get_text().startswith("2021-0")


def test_the_flags(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    WRITTEN.assign(size=["S", "L"] * 6).to_csv("t.csv", index=False)
    flags = "--metric gower --id id --na -999,LNF --order pain=none,mild,bad --order size=S,M,L"
    assert main(f"map t.csv --out map {flags}".split()) == 0
    schema = dsom.load("map/model.npz")._map.metric.schema
    assert (schema.na, schema.types[5].levels) == (("-999", "LNF"), ["S", "M", "L"])
    for order in ("pian=none,mild", "pain=none", ["pain"]):
        with pytest.raises(ValueError, match="--order"):
            dsom.read_matrix("t.csv", **TYPES | {"order": order})


@pytest.mark.parametrize("mark", ",\t ")
@pytest.mark.parametrize("width", [700, 5000])
def test_a_wide_table_is_a_table(read, mark, width):
    values = np.random.default_rng(0).integers(0, 900, (6, width))
    table = pd.DataFrame(values, COUNTS.index[:6]).add_prefix("otu").rename_axis("sample")
    content = table.to_csv(sep=mark).encode()
    with pytest.raises(ValueError, match="--metric braycurtis --id sample"):
        read(content)
    assert_allclose(
        read(content, metric="cityblock", id=1).values, cdist(values, values, "cityblock")
    )


def test_a_long_cell_does_not_hide_a_table(read):
    with pytest.raises(ValueError, match="--column sequence"):
        read("sequence,host/" + "/".join(f"{'ACGT' * 900}{'A' * n},cow" for n in range(4)))


@pytest.mark.parametrize("line", ["# note {}", "% note {}", "Setting {} is off", "gain{}: 5"])
@pytest.mark.parametrize("count", [7, 3000])
def test_a_preamble_of_any_length(read, line, count, file_size):
    if file_size == "bulk" and line[0].isalpha() and count > 7:
        pytest.skip("Lines that are no comments are passed over only in the first block.")
    content = "/".join([*map(line.format, range(count)), *COUNTS.to_csv(index_label="id").split()])
    with pytest.raises(ValueError, match="the columns id, v, w, x, y, z"):
        read(content)
    assert read(content, metric="cosine", id=1).labels == COUNTS.index.tolist()


@pytest.mark.parametrize(
    ("header", "end", "names"),
    [
        ("id,1990,2000,2005", "", "id, 1990, 2000, 2005"),
        ("id,2001,2002,2003,", ",", "id, 2001, 2002, 2003"),
        ("id,a,b,c", ",", "id, a, b, c"),
        ("id,a,b,c,", "", "id, a, b, c"),
        ("id,2020-01-01,2020-01-02,2020-01-03", "", "id, 2020-01-01, 2020-01-02"),
        ("id,a,b,c/,mm,g,m2", "", "id, a, b, c"),
        ("id,wing,,tail/,left,right,", "", "id, wing left, wing right, tail"),
        (",size,,colour/id,a,b,c", "", "id, a, b, c"),
        ("# made by a, b, c, d/id,a,b,c", "", "id, a, b, c"),
    ],
)
def test_headers(read, header, end, names):
    content = header + "".join(f"/s{n},{n},{n * n}.5,{7 * n % 5}{end}" for n in range(6))
    with pytest.raises(ValueError, match=f"the columns {names}"):
        read(content)
    for label in (1, "id"):
        matrix = read(content, metric="canberra", id=label)
        assert matrix.labels == [f"s{n}" for n in range(6)]
        assert matrix.values[0, 1] == 2.5


def test_a_row_is_not_lost_as_a_header(read):
    rows = "/".join(f"s{n},{n},{n % 4}" for n in range(1, 30))
    with pytest.raises(ValueError, match="Line 2: 'LNF'"):
        read(f"id,a,b/s0,LNF,1/{rows}", metric="gower", id=1)
    assert len(read(f"id,a,b/s0,LNF,1/{rows}", metric="gower", id=1, na="LNF").labels) == 30
    with pytest.warns(UserWarning, match=r"Line 2 .*second line of the header"):
        assert len(read(f"id,a,b/units,mm,g/{rows}", metric="gower", id=1).labels) == 29
    survey = "id,cycles,season/,Response,Response/" + "/".join(
        f"{90 - n},{'YN'[n % 2]},{'ab'[n % 3 > 0]}" for n in range(9)
    )
    assert len(read(survey, metric="gower", id="id").labels) == 9


def test_the_advice_covers_every_column(read):
    rows = "/".join(f"s{n},{n},{n % 4},0{1 + n % 9}-03-2020" for n in range(30))
    with pytest.raises(ValueError, match=r"add: .*--na LNF,nd"):
        read(f"id,a,b,day/{rows}/x,LNF,nd,01-01-2020", metric="gower", id=1)


def test_an_identifier_with_a_repeat_is_no_feature_without_a_warning(read):
    with pytest.warns(UserWarning, match=r"'PatientID' is used as a feature.*--ignore PatientID"):
        read("age,PatientID/30,11/31,12/55,13/42,14/42,14", metric="gower")


def test_rows_without_any_feature_are_left_out(read):
    with pytest.warns(UserWarning, match="1 rows have nothing in any feature"):
        assert read("id,a,b/p,1,x/q,,NA/r,3,y/s,2,y", metric="gower", id=1).labels == [
            "p",
            "r",
            "s",
        ]
    frame = COUNTS.reset_index(drop=True).astype(float)
    frame.iloc[3] = np.nan
    with pytest.warns(UserWarning, match="1 rows have nothing"):
        items = dsom.make_map(frame, metric="gower", metadata={"n": range(12)}, **SMALL).items
    assert items.n.tolist() == items["item"].astype(int).tolist() == [0, 1, 2, *range(4, 12)]


@pytest.mark.parametrize("kind", ["csv", "excel", "parquet", "frame"])
def test_items_in_columns(kind, tmp_path):
    turned = COUNTS.T.rename_axis("#OTU ID").reset_index().assign(taxonomy="k__Bacteria; p__")
    options = {"metric": "braycurtis", "proportions": True, **SMALL}
    expected = dsom.make_map(COUNTS, **options).items
    result = dsom.make_map(saved(turned, kind, tmp_path / "t.xlsx"), transpose=True, **options)
    pd.testing.assert_frame_equal(result.items, expected)
    doubled = turned[::-1].assign(soil3=2 * turned.soil3)[["#OTU ID", "soil3", "soil5"]]
    for new in (saved(doubled, kind, tmp_path / "new.xlsx"), COUNTS.iloc[[3, 5]]):
        pd.testing.assert_frame_equal(
            result.predict(new).iloc[:, :6], expected.iloc[[3, 5], :6].reset_index(drop=True)
        )


def test_an_array_with_items_in_columns(tmp_path):
    np.save(tmp_path / "x.npy", COUNTS.T)
    expected = dsom.make_map(COUNTS.to_numpy(), metric="cosine", **SMALL).items
    for data in (tmp_path / "x.npy", COUNTS.T.to_numpy()):
        result = dsom.make_map(data, metric="cosine", transpose=True, **SMALL)
        assert (
            result.items.unit.tolist()
            == result.predict(data).unit.tolist()
            == expected.unit.tolist()
        )


def test_the_metadata_shows_that_the_items_are_in_columns(write):
    table, about = (
        write(COUNTS.T.to_csv(index_label="kind").encode()),
        write(COUNTS.to_csv().encode(), "about"),
    )
    for options in ({}, {"metric": "cosine", "id": 1}):
        with (
            pytest.raises(ValueError, match="add: --transpose"),
            pytest.warns() if options else io.StringIO(),
        ):
            dsom.make_map(table, metadata=about, **options)
    dsom.make_map(table, metadata=table, metric="cosine", id=1, **SMALL)


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize(
    ("about", "expected"),
    [
        ("ID,host/1,cow/2,cow/4,man/5,man", "add: --id Name"),
        ("ID,host/0,cow/1,cow/2,cow/3,cow/4,man/5,man", "add: --id Name"),
        ("ID,host/5,man/4,man/2,cow/1,cow", None),
        ("row,host/3,cow/2,cow/1,man/0,man", None),
        ("host,visits/man,3/man,0/cow,1/cow,2", None),
        ("ID,host/0,cow/7,man", "only numbered"),
    ],
)
def test_metadata_is_never_joined_to_numbers_that_we_made_up(write, about, expected, as_frame):
    data, metadata = (
        write("Name,x,y/5,0.1,0.2/4,0.3,0.1/2,5.0,5.5/1,5.2,5.1"),
        write(about, "about"),
    )
    options = {
        "metric": "euclidean",
        "ignore": "Name",
        "metadata": pd.read_csv(metadata) if as_frame else metadata,
    }
    if expected:
        with pytest.raises(ValueError, match=expected):
            dsom.make_map(data, **options)
    if expected is None or "Name" in expected:
        items = dsom.make_map(data, **options, id="Name" if expected else None).items
        assert items.host.tolist() == ["man", "man", "cow", "cow"]


def test_numbers_from_one_are_no_row_numbers(write):
    d = cdist(COUNTS[:3], COUNTS[:3])
    assert dsom.make_map(d, metadata=write("id,k/1,a/2,b/3,c")).items.k.tolist() == list("abc")
    with pytest.raises(ValueError, match="numbers the items from 1, in another order"):
        dsom.make_map(d, metadata=write("id,k/3,c/1,a/2,b"))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("id;a;b/x;2.114;0,084/y;3.115;0,084", 1001),
        ("id\ta\tb/x\t2.114\t1.000,5/y\t3.115\t1.000,5", 1001),
        ("id;a;b/x;1.080;2.114/y;688;3.115", 392 + 1001),
        ("id\ta\tb/x\t1,080\t2,114/y\t688\t3,115", 392 + 1001),
        ("id;a;b/x;45;7.120/y;46;7.620", 1.5),
        ("id;a;b/x;45;7,120/y;46;7,620", 1.5),
        ("id,a,b/x,1.080,2/y,688,2", 686.92),
    ],
)
@pytest.mark.filterwarnings("ignore:.*dominates")
def test_one_column_can_show_how_the_others_mark_thousands(read, content, expected):
    assert read(content, metric="cityblock", id=1).values[0, 1] == pytest.approx(expected)


def test_turned_features_may_be_unnamed_or_a_total(read):
    assert read("otu,a,b/,1,2/,3,4/,2,2", metric="cosine", transpose=True).labels == ["a", "b"]
    with pytest.warns(UserWarning, match="'Total', was read as a feature"):
        read("otu,a,b/x,1,2/y,3,4/Total,4,6", metric="cosine", transpose=True)


def test_metadata_has_its_own_decimal_mark(write):
    data, about = write("id,x/a,0.5/b,1.5"), write("id;n;share/a;2.114;0,08/b;3.115;0,5", "about")
    items = dsom.make_map(data, metric="euclidean", id=1, metadata=about).items
    assert (items.n.tolist(), items.share.tolist()) == ([2114, 3115], [0.08, 0.5])
