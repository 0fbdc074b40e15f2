import numpy as np
import pytest
import reference
from helpers import GRIDS, all_zero, duplicates, few_values, plane, trace, unrelated
from numpy.testing import assert_allclose, assert_array_equal
from reference import squared_distances

from dsom import RelationalSOM, quality

pytestmark = pytest.mark.usefixtures("eager_threads")


@pytest.mark.parametrize("grid", GRIDS.values(), ids=GRIDS)
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_equals_the_batch_som_on_vectors(grid, n_jobs):
    rng = np.random.default_rng(0)
    points, new, weights = rng.normal(size=(203, 3)), rng.normal(size=(30, 3)), rng.random(203)
    d, start = squared_distances(points, points), np.arange(grid.n_units)
    radii = reference.schedule(grid.distances, 30)
    centres, expected = reference.batch_som(points, start, grid.distances, radii, weights)
    som, steps = trace(d, weights, RelationalSOM, grid=grid, init=start, n_iter=30, n_jobs=n_jobs)
    to_centres = squared_distances(points, centres)
    assert_array_equal([labels for labels, _ in steps], expected)
    assert_array_equal(som.labels_, to_centres.argmin(axis=1))
    assert_array_equal(
        som.predict(squared_distances(new, points)), squared_distances(new, centres).argmin(axis=1)
    )
    assert_allclose(som._map.between_units, squared_distances(centres, centres), atol=1e-9)
    error = np.average(to_centres.min(axis=1), weights=weights)
    assert quality.quantization_error(som, d) == pytest.approx(error)
    h = reference.neighbourhood(grid.distances, radii[-1])[expected[-1]]
    assert som.history_["energy"][-1] == pytest.approx(weights @ (h * to_centres).sum(axis=1))
    for unit in np.unique(som.labels_):
        members = np.flatnonzero(som.labels_ == unit)
        assert som.prototypes_[unit] == members[to_centres[members, unit].argmin()]


@pytest.mark.parametrize("make", [few_values, duplicates, all_zero, unrelated])
@pytest.mark.parametrize("scale", [1e-40, 1, 1e40])
@pytest.mark.filterwarnings("error")
def test_non_euclidean_input_and_empty_units(make, scale):
    d = make(90) * scale
    one, two = (RelationalSOM((9, 9), 20, (4, 0.05), n_jobs=n, random_state=0) for n in (1, 2))
    assert_array_equal(one.fit_predict(d), two.fit_predict(d))
    assert_array_equal(one.predict(d), one.labels_)
    used = np.unique(one.labels_)
    assert len(used) < 81
    assert_array_equal(one.labels_[one.prototypes_[used]], used)
    assert np.isfinite([*quality.u_matrix(one), quality.quantization_error(one, d)]).all()


def test_the_scale_does_not_matter():
    maps = [RelationalSOM((4, 4), random_state=0).fit(plane(99) * s) for s in (1, 1e-200, 1e200)]
    assert_array_equal([som.labels_ for som in maps[1:]], [maps[0].labels_] * 2)
