import numpy as np
import pytest
from helpers import GRIDS
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import pdist

from dsom import Grid
from dsom._training.topology import Topology


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (6, 1), (2, 2), (4, 7), (6, 3), (2, 40)])
@pytest.mark.parametrize("toroidal", [False, True])
@pytest.mark.parametrize(("make", "height"), [(Grid.hexagonal, 0.75**0.5), (Grid.rectangular, 1)])
def test_distances_and_hops_follow_the_positions(make, height, shape, toroidal):
    grid = make(*shape, toroidal=toroidal)
    gaps = np.abs(grid.positions[:, None] - grid.positions)
    if toroidal:
        gaps = np.minimum(gaps, [shape[1], shape[0] * height] - gaps)
    assert_allclose(grid.distances, np.linalg.norm(gaps, axis=2), atol=1e-12)
    assert_array_equal(grid.hops, shortest_path(grid.distances == 1, unweighted=True))
    assert_array_equal(make(*shape, toroidal, "graph").distances, grid.hops)
    topology = Topology(grid)
    assert_array_equal(topology.distances[topology.levels], grid.distances)


def test_positions_are_row_major():
    height = 0.75**0.5
    assert_allclose(Grid.hexagonal(2, 2).positions, [[0, 0], [1, 0], [0.5, height], [1.5, height]])


def test_a_graph_is_laid_out_with_neighbours_one_apart():
    ring = Grid.from_edges((unit, (unit + 1) % 8) for unit in range(8))
    assert ring.hops[0].tolist() == [0, 1, 2, 3, 4, 3, 2, 1]
    assert_allclose(np.linalg.norm(np.diff(ring.positions, axis=0), axis=1), 1, 1e-3)


def test_no_two_units_of_a_tree_are_drawn_on_one_spot():
    assert pdist(GRIDS["tree"].positions).min() > 0.5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Grid.hexagonal(0, 3), "1 or more"),
        (lambda: Grid.hexagonal(2.5, 3), "whole numbers"),
        (lambda: Grid.hexagonal(3, 3, toroidal=True), "even number of rows"),
        (lambda: Grid.rectangular(3, 3, distance="taxi"), "'euclidean' or 'graph'"),
        (lambda: Grid.rectangular(10**6, 10**6), "at most 10,000"),
        (lambda: Grid.from_edges([(0, 10**9)]), "at most 10,000"),
        (lambda: Grid.from_edges([(0, 1), (2, 3)]), "not connected.* unit 2"),
        (lambda: Grid.from_edges([(0, -1)]), "pair of unit numbers"),
        (lambda: Grid.from_edges([(0, 1)], positions=[[0, 0]]), "each of the 2 units"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ValueError, match=message):
        make()
