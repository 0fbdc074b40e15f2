import numpy as np
import pytest
from helpers import GRIDS, city_blocks, plane
from numpy.testing import assert_allclose

from dsom import Grid, MedianSOM, RelationalSOM, quality


def frozen(positions, grid, start):
    """Items on a line, with a radius so small that lone prototypes stay where they start."""
    d = np.abs(np.subtract.outer(positions, positions)).astype(float)
    return MedianSOM(grid, n_iter=1, radius=(0.01, 0.01), init=start).fit(d), d


@pytest.mark.parametrize("grid", GRIDS.values(), ids=GRIDS)
def test_measures_follow_their_definitions(grid):
    d, weights = city_blocks(61), np.random.default_rng(0).random(61)
    som = MedianSOM(grid, random_state=0).fit(d, sample_weight=weights)
    labels, to_units = som.labels_, d[:, som.prototypes_]
    classes = [np.flatnonzero(labels == unit) for unit in set(labels)]
    medoids = sum((weights[c] @ d[np.ix_(c, c)]).min() for c in classes) / weights.sum()
    hits = []
    for item in range(61):
        nearest = [other for other in np.argsort(d[item], kind="stable") if other != item][:10]
        hits.append(np.mean(grid.hops[labels[item], labels[nearest]] <= 1))
    measured = [quality.medoid_error, quality.neighbour_hits, quality.quantization_error]
    expected = np.average([hits, to_units.min(axis=1)], axis=1, weights=weights)
    assert_allclose([measure(som, d) for measure in measured], [medoids, *expected])


def test_topographic_error_knows_the_seam_of_a_torus():
    positions = [0, 10, 11, 1]
    flat, d = frozen(positions, Grid.rectangular(1, 4), [0, 1, 2, 3])
    ring, _ = frozen(positions, Grid.rectangular(1, 4, toroidal=True), [0, 1, 2, 3])
    assert quality.topographic_error(flat, d) == 0.5
    assert quality.topographic_error(ring, d) == 0


def test_topographic_error_splits_ties():
    # The item at 1 ties between an adjacent unit and a far one; the item at 2 has only a far one.
    som, d = frozen([1, 0, 2], Grid.rectangular(3, 1), [0, 1, 2])
    assert quality.topographic_error(som, d) == pytest.approx(1.5 / 3)


def test_u_matrix_and_super_clusters():
    som, _ = frozen([0, 1, 10, 12, 30], Grid.rectangular(1, 5), [0, 1, 2, 3, 4])
    assert quality.u_matrix(som).tolist() == [1, 5, 5.5, 10, 18]
    assert quality.super_clusters(som, 3).tolist() == [0, 0, 1, 1, 2]
    assert quality.super_clusters(som, 5).tolist() == [0, 1, 2, 3, 4]
    assert quality.super_clusters(som, 1).tolist() == [0] * 5
    with pytest.raises(ValueError, match="between 1 and 5"):
        quality.super_clusters(som, 6)


def test_every_super_cluster_holds_items():
    som = RelationalSOM((6, 6), random_state=0).fit(plane(40))
    assert len(set(som.labels_)) < 36
    assert set(quality.super_clusters(som, 12)[som.labels_]) == set(range(12))


def test_another_matrix_is_refused():
    with pytest.raises(ValueError, match="fitted on 30 items"):
        quality.medoid_error(MedianSOM((2, 2)).fit(plane(30)), plane(31))
