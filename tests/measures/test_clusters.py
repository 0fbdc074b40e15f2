from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import all_equal, all_zero, duplicates, mirror, plane, unrelated
from numpy.testing import assert_allclose, assert_array_equal
from scipy.cluster import hierarchy
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score, silhouette_samples

import dsom
from dsom import MedianSOM, RelationalSOM, quality
from dsom._measures.linkage import ward_linkage


def distances(points):
    return cdist(points, points)


def blobs(n_groups, n_items=300, seed=0):
    rng = np.random.default_rng(seed)
    groups = rng.integers(n_groups, size=n_items)
    return distances(rng.normal(size=(n_items, 8)) + 9 * np.eye(8)[groups]), groups


def test_a_weighted_group_merges_as_its_copies_do_in_scipy():
    rng = np.random.default_rng(0)
    points, sizes = rng.normal(size=(30, 3)), rng.integers(1, 6, 30)
    ours = ward_linkage(distances(points) ** 2, sizes.astype(float))
    theirs = hierarchy.ward(np.repeat(points, sizes, axis=0))
    assert hierarchy.is_valid_linkage(ours)
    assert_allclose(ours[:, 2], theirs[-29:, 2])
    for count in (2, 5, 17):
        copies = np.repeat(hierarchy.cut_tree(ours, count).ravel(), sizes)
        assert adjusted_rand_score(copies, hierarchy.cut_tree(theirs, count).ravel()) == 1


@pytest.mark.parametrize("som", [MedianSOM((4, 5)), RelationalSOM((4, 5))], ids=repr)
@pytest.mark.usefixtures("eager_threads")
def test_ward_from_the_classes_is_ward_on_their_centres(som):
    rng = np.random.default_rng(0)
    points, weights = rng.normal(size=(700, 3)), rng.integers(1, 4, 700)
    labels = som.set_params(random_state=0).fit_predict(distances(points), sample_weight=weights)
    copies = np.repeat(np.arange(700), weights)
    centres = pd.DataFrame(points[copies]).groupby(labels[copies]).transform("mean")
    tree = hierarchy.ward(centres)
    for count in (2, 4, 7):
        ours = quality.super_clusters(som, count)[labels[copies]]
        assert adjusted_rand_score(ours, hierarchy.fcluster(tree, count, "maxclust")) == 1


def test_loners_do_not_use_up_the_clusters():
    path = Path(__file__).parents[1] / "fixtures/families_and_loners.csv"
    items = dsom.make_map(path, clusters=3).items
    families = items[~items["item"].str.contains("lone")]
    assert adjusted_rand_score(families["item"].str[:4], families.cluster) == 1
    assert dsom.make_map(path, clusters=3, linkage="average").clusters["size"].min() == 1


@pytest.mark.parametrize("make", [all_equal, all_zero, duplicates, unrelated])
@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
@pytest.mark.filterwarnings("error", "ignore:Most entries")
@pytest.mark.parametrize("linkage", ["ward", "neighbours"])
def test_degenerate_data_still_gets_clusters(make, scale, linkage):
    result = dsom.make_map(make(40) * scale, clusters="auto", linkage=linkage)
    assert result.clusters["size"].sum() == 40
    assert np.isfinite(result.clusters[["spread", "silhouette"]]).all(axis=None)


@pytest.mark.parametrize("n_groups", [2, 3, 7])
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("linkage", ["ward", "neighbours"])
def test_auto_finds_the_groups(n_groups, linkage):
    d, groups = blobs(n_groups)
    result = dsom.make_map(d, clusters="auto", linkage=linkage)
    assert result.summary["clear_grouping"]
    assert adjusted_rand_score(groups, result.items.cluster) == 1
    assert_array_equal(quality.super_clusters(result.som, "auto", linkage), result.units.cluster)


@pytest.mark.parametrize("n_items", [60, 500])
@pytest.mark.parametrize("kind", ["square", "squared", "cloud", "noise"])
@pytest.mark.parametrize("linkage", ["ward", "neighbours"])
def test_auto_says_when_there_are_none(kind, n_items, linkage):
    rng = np.random.default_rng(1)
    d = {
        "square": np.sqrt(plane(n_items)),
        "squared": plane(n_items),
        "cloud": distances(rng.normal(size=(n_items, 4))),
        "noise": mirror(rng.random((n_items, n_items))),
    }[kind]
    result = dsom.make_map(d, clusters="auto", linkage=linkage)
    assert "no clear grouping" in result.summary["trust"][-1]
    with pytest.warns(UserWarning, match="no clear grouping"):
        quality.super_clusters(result.som, "auto", linkage)


def test_the_table_follows_its_definitions():
    d, groups = blobs(3)
    about = {
        "kind": np.array(list("abc"))[groups],
        "coin": np.arange(300) % 2,
        "depth": 1.5 * (groups == 1),
    }
    result = dsom.make_map(d, clusters=3, metadata=pd.DataFrame(about))
    found, widths = (
        result.items.cluster,
        silhouette_samples(d, result.items.cluster, metric="precomputed"),
    )
    for row in result.clusters.itertuples():
        members = np.flatnonzero(found == row.cluster)
        means = d[np.ix_(members, members)].mean(axis=1)
        assert (row.size, row.medoid) == (len(members), str(members[means.argmin()]))
        assert_allclose([row.spread, row.silhouette], [means.min(), widths[members].mean()])
        assert f"kind: {about['kind'][members[0]]}, 100% (elsewhere 0%)" in row.stands_out
        assert ("depth: mean 1.5 (elsewhere 0)" in row.stands_out) == (groups[members[0]] == 1)
        assert "coin" not in row.stands_out
