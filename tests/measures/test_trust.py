import itertools

import numpy as np
import pytest
from helpers import GRIDS, city_blocks, mirror, plane
from scipy.spatial.distance import cdist
from scipy.stats import spearmanr

import dsom
from dsom import Grid, MedianSOM, quality
from dsom._measures import quality as measures
from dsom._model.fit import has_collapsed


@pytest.mark.parametrize("grid", ["hexagonal", "torus", "tree"])
def test_layout_is_a_rank_correlation(grid):
    d, pairs = city_blocks(70), np.triu_indices(70, 1)
    som = MedianSOM(GRIDS[grid], random_state=0).fit(d)
    on_map = som.grid_.distances[np.ix_(som.labels_, som.labels_)]
    assert quality.layout(som, d) == pytest.approx(spearmanr(d[pairs], on_map[pairs])[0])


def test_layout_counts_a_weight_as_copies():
    d, weights = plane(200), np.r_[np.full(20, 30), np.ones(180, int)]
    som = MedianSOM((3, 3), random_state=0).fit(d, sample_weight=weights)
    i, j = (np.repeat(np.arange(200), weights)[ends] for ends in np.triu_indices(weights.sum(), 1))
    i, j = i[i != j], j[i != j]
    expected = spearmanr(d[i, j], som.grid_.distances[som.labels_[i], som.labels_[j]])[0]
    assert quality.layout(som, d) == pytest.approx(expected, abs=0.005)


def test_the_baselines_are_the_means_over_all_shuffles():
    d, grid = plane(60), Grid.rectangular(1, 5)
    result = dsom.make_map(d, grid=grid)
    labels, nearest, scores = result.som.labels_, measures.nearest(d, 10, 1), []
    for places in itertools.permutations(range(5)):
        result.som.labels_ = units = np.array(places)[labels]
        hits = (grid.hops[units[:, None], units[nearest]] <= 1).mean()
        scores.append((hits, quality.layout(result.som, d)))
    hits, layout = np.mean(scores, axis=0)
    assert result.summary["neighbour_hits_shuffled"] == pytest.approx(hits)
    assert result.summary["layout_shuffled"] == pytest.approx(layout, abs=0.05)


@pytest.mark.parametrize("n_items", [50, 400])
def test_noise_is_not_called_well_mapped(n_items):
    rng = np.random.default_rng(0)
    cloud = rng.normal(size=(n_items, 100))
    for d in (mirror(rng.random((n_items, n_items))), cdist(cloud, cloud)):
        near, far = dsom.make_map(d).summary["trust"][:2]
        assert "little more than by chance" in near
        assert "little more than by chance" in far
    near, far = dsom.make_map(plane(n_items)).summary["trust"][:2]
    assert near.startswith("Near neighbours stay together:")
    assert "good guide" in far


@pytest.mark.parametrize("method", ["refined", "median", "relational"])
def test_predict_adds_the_cluster_and_flags_strangers(method):
    points = np.random.default_rng(0).normal(size=(1000, 3))
    result = dsom.make_map(points[:500], metric="euclidean", method=method, clusters=3)
    with pytest.warns(UserWarning, match="much farther.*'500'"):
        placed = result.predict(np.vstack([points[500:], [9, 9, 9]]))
    assert placed.cluster.tolist() == result.units.cluster[placed.unit].tolist()
    assert placed.far.iloc[-1]
    assert placed.far.mean() < 0.03


def test_dna_is_far_from_the_globins(samples):
    dna = "".join(np.random.default_rng(0).choice(list("ACGT"), 150))
    with pytest.warns(UserWarning, match="much farther"):
        assert dsom.make_map(samples / "globins630.fa").predict([dna]).far.all()


def test_a_partial_collapse_counts():
    assert has_collapsed(11, 100)
    assert has_collapsed(4, 25)
    assert not has_collapsed(51, 81)
