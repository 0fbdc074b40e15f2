"""The compiled, packed and sparse paths, on the same inputs as scipy's."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist

import dsom
from dsom import MedianSOM
from dsom._data.comparing import all_pairs
from dsom._data.metrics import tables
from dsom._data.metrics.choice import choose_metric
from dsom._data.metrics.dense import KINDS
from dsom._data.metrics.sparse import SPARSE_KINDS
from dsom._reading.text import parquet
from dsom._training.refine import sampling

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:The map collapsed", "ignore:.*much farther"
)


@pytest.fixture(autouse=True)
def any_table_is_large(monkeypatch):
    monkeypatch.setattr(tables, "LARGE", 0)


def amounts(n_rows, width, dtype=np.float64, density=1.0):
    rng = np.random.default_rng(0)
    values = rng.random((n_rows, width)) * (rng.random((n_rows, width)) < density)
    values[:, 0] += 0.1
    values[-1] = values[0]
    return values.astype(dtype)


def by_scipy(values, name):
    values = values.astype(np.float64)
    if name == "hellinger":
        return cdist(*[np.sqrt(values / values.sum(axis=1, keepdims=True))] * 2)
    return (
        cdist(
            *[values != 0 if name == "jaccard" else values] * 2,
            name.replace("manhattan", "cityblock"),
        )
        if name != "seuclidean"
        else cdist(values, values, name, V=values.var(axis=0, ddof=1))
    )


def check_promises(metric, batch, expected, tolerance):
    whole = metric.between(batch, batch, np.float64, 1)
    assert_allclose(whole, expected, tolerance, 1e-15)
    assert_array_equal(whole, whole.T)
    assert whole[0, -1] == whole.diagonal().max() == 0
    assert_array_equal(metric.between(batch[5:12], batch[3:], np.float64, 3), whole[5:12, 3:])
    assert_array_equal(metric.between(batch[[7]], batch[[2]], np.float64, 2), whole[7, 2])
    assert_allclose(all_pairs(metric, batch), whole, 1e-7)


@pytest.mark.usefixtures("eager_threads")
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("width", [3, 70, 5000])
@pytest.mark.parametrize("name", KINDS)
def test_the_kernel_agrees_with_scipy_and_keeps_its_bits(name, width, dtype):
    values = amounts(45, width, dtype)
    metric = choose_metric(name, values)
    assert metric.is_compiled
    assert metric.is_single == (dtype == np.float32 and name not in ("hellinger", "seuclidean"))
    tolerance = (1e-3 if width == 3 else 2e-5) if metric.is_single else 1e-7
    check_promises(metric, metric.encode(values), by_scipy(values, name), tolerance)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("name", ["euclidean", "cityblock", "braycurtis", "cosine"])
def test_near_identical_rows_far_from_the_origin_lose_nothing(name, dtype, form):
    values = (1000 + amounts(20, 300)).astype(dtype)
    metric, exact = choose_metric(name, form(values)), values.astype(np.longdouble)
    expected = by_scipy(values, name)
    if name == "cosine":
        exact /= np.sqrt(np.square(exact).sum(axis=1, keepdims=True))
        expected = (np.square(exact[:, None] - exact).sum(axis=2) / 2).astype(float)
    tolerance = 1e-4 if dtype == np.float32 else 1e-9
    assert_allclose(all_pairs(metric, metric.encode(form(values))), expected, tolerance)


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_float32_whose_squares_would_not_fit_is_compared_in_double(scale):
    values = amounts(20, 5, np.float32) * np.float32(scale)
    metric = choose_metric("euclidean", values)
    assert_allclose(all_pairs(metric, metric.encode(values)), by_scipy(values, "euclidean"), 1e-12)


@pytest.mark.usefixtures("eager_threads")
@pytest.mark.parametrize("name", SPARSE_KINDS)
def test_sparse_rows_agree_with_dense_ones(name):
    values = amounts(45, 200, density=0.1)
    values = (values > 0).astype(float) if name == "dice" else values
    metric = choose_metric(name, sparse.coo_matrix(values))
    check_promises(metric, metric.encode(sparse.csc_array(values)), by_scipy(values, name), 1e-9)
    assert_array_equal(metric.encode(values), metric.encode(sparse.csr_array(values)))


@pytest.mark.parametrize("name", ["jaccard", "dice", "rogerstanimoto", "sokalsneath", "yule"])
def test_bits_agree_with_scipy(name):
    bits = amounts(45, 130, density=0.3) > 0
    metric = choose_metric(name, bits)
    assert metric.encode(bits).nbytes == 45 * 24
    check_promises(metric, metric.encode(bits), cdist(bits, bits, name), 1e-15)


def test_gower_that_multiplies_agrees_with_gower_that_divides():
    table = pd.DataFrame(amounts(45, 4)).assign(kind=list("abcde") * 9).mask(lambda t: t == "c")
    metric = choose_metric("gower", table[:-1])
    batch = metric.encode(table[:-1])
    assert not metric.divides
    assert_allclose(all_pairs(metric, batch), all_pairs(metric.as_released(), batch), 1e-14)


def test_the_papers_method_keeps_scipys_standardised_distances():
    values = np.random.default_rng(0).random((120, 8))
    d = cdist(values, values, "seuclidean", V=values.var(axis=0, ddof=1))
    items = dsom.make_map(values, metric="seuclidean", method="median", grid="3x3").items
    som = MedianSOM((3, 3), random_state=0, metric="seuclidean").fit(values)
    assert not som._map.metric.is_compiled
    assert_array_equal(items.unit, som.labels_)
    assert_allclose(items.distance, d[som.prototypes_].min(axis=0), 1e-14)


def test_the_papers_method_keeps_the_map_of_scipys_matrix():
    values = amounts(300, 8, np.float32).round(1)
    som = MedianSOM((4, 4), random_state=0, metric="cosine").fit(values)
    assert not som._map.metric.is_compiled
    assert not dsom.make_map(values, metric="cosine", method="median").som._map.metric.is_compiled
    d = by_scipy(values, "cosine").round(15)
    assert_allclose(
        som.history_["energy"], MedianSOM((4, 4), random_state=0).fit(d).history_["energy"]
    )


@pytest.mark.parametrize("limit", [20_000, 100])
@pytest.mark.parametrize(
    ("data", "name", "n_bytes"),
    [
        (amounts(300, 64, np.float32), "cosine", 4 * 64),
        ((255 * amounts(300, 64)).clip(0, 255).astype(np.uint8), "euclidean", 4 * 64),
        (amounts(300, 640, density=0.2) > 0, "jaccard", 80),
        (sparse.csr_array(amounts(300, 5000, np.float32, 0.002)), "cosine", 8),
    ],
    ids=["float32", "uint8", "bits", "sparse"],
)
def test_every_route_keeps_the_form_and_the_units(
    data, name, n_bytes, limit, tmp_path, monkeypatch
):
    monkeypatch.setattr(sampling, "MOST_IN_A_MATRIX", limit)
    path = tmp_path / ("data.npz" if sparse.issparse(data) else "data.npy")
    (sparse.save_npz if sparse.issparse(data) else np.save)(path, data)
    result = dsom.make_map(path, metric=name, grid="3x3", clusters=2, jobs=1)
    result.write(tmp_path)
    assert result.items.equals(dsom.make_map(data, metric=name, grid="3x3", clusters=2).items)
    assert_array_equal(dsom.open_map(tmp_path).predict(path).unit, result.items.unit)
    som = MedianSOM((3, 3), refine=True, metric=name).fit(data)
    assert_array_equal(pickle.loads(pickle.dumps(som)).predict(data), som.labels_)
    assert dsom.quality.quantization_error(som, data) == pytest.approx(-som.score(data))
    assert dsom.load(tmp_path / "model.npz")._map.reference_items[:1].nbytes == n_bytes


def test_a_wide_sparse_matrix_is_never_made_dense():
    rows, columns = (
        np.repeat(np.arange(200), 5),
        np.random.default_rng(0).integers(10**7, size=1000),
    )
    data = sparse.csr_array((np.ones(1000), (rows, columns)), shape=(200, 10**7))
    assert len(dsom.make_map(data, metric="cosine").predict(data[:3])) == 3
    with pytest.raises(ValueError, match=r"keep it sparse: .*cosine"):
        dsom.make_map(sparse.csr_array((10**5, 10**7)), metric="canberra")
    data.data[7] = np.nan
    with pytest.raises(ValueError, match=r"In row 2, column \d+ .* is missing"):
        dsom.make_map(data, metric="cosine")


def test_float32_rows_are_not_copied_and_a_fault_names_its_row():
    values = amounts(90_000, 200, np.float32)
    tracemalloc.start()
    batch = choose_metric("euclidean", values).encode(values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.shares_memory(batch, values)
    assert peak < 0.6 * values.nbytes
    values[80_000, 3] = np.nan
    with pytest.raises(ValueError, match=r"row 80001 .*column 4 is missing"):
        dsom.make_map(values, metric="euclidean")


@pytest.mark.parametrize("index", [None, "name"])
def test_a_large_parquet_file_is_read_in_pieces_to_the_same_map(index, tmp_path, monkeypatch):
    frame = pd.DataFrame(amounts(200, 6, np.float32), columns=list("abcdef"))
    frame.insert(2, "name", [f"s{n}" for n in range(200)])
    frame.assign(kind="x").set_index(index or frame.index).to_parquet(
        tmp_path / "rows.parquet", row_group_size=70
    )
    options = {"metric": "euclidean", "id": "name", "ignore": "kind"}
    expected = dsom.make_map(tmp_path / "rows.parquet", **options).items
    monkeypatch.setattr(parquet, "MOST_CELLS_IN_MEMORY", 100)
    monkeypatch.setattr(parquet, "_CELLS_AT_A_TIME", 300)
    assert dsom.make_map(tmp_path / "rows.parquet", **options).items.equals(expected)


def test_a_quick_function_gets_few_squarish_batches(monkeypatch):
    monkeypatch.setattr(sampling, "MOST_IN_A_MATRIX", 1000)
    shapes = []

    def metric(a, b):
        shapes.append((len(a), len(b)))
        return np.abs(a - b.T)

    MedianSOM((3, 3), refine=True, metric=metric, effort=0.1).fit(amounts(14_000, 1))
    pairs = np.prod(shapes, axis=1)
    assert np.average(np.min(shapes, axis=1), weights=pairs) > 400
