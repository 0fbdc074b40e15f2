"""Seeded matrices and grids, and a view of training iteration by iteration."""

import numpy as np
from reference import squared_distances

from dsom import Grid, MedianSOM

# Files for the fixture `read`, in which a slash stands for a line end.
SQUARE = ",a,b,c,d/a,0,1.5,2,3/b,1.5,0,4,5/c,2,4,0,6.25/d,3,5,6.25,0"
NEXUS = "#NEXUS/begin taxa; dimensions ntax=4; taxlabels a b 'c' d; end;/BEGIN Distances;/"


def mirror(square):
    upper = np.triu(square, 1).astype(float)
    return upper + upper.T


def plane(n, seed=0):
    points = np.random.default_rng(seed).random((n, 2))
    return squared_distances(points, points)


def few_values(n, seed=0):
    return mirror(np.random.default_rng(seed).integers(1, 4, (n, n)))


def duplicates(n, seed=0):
    copies = np.random.default_rng(seed).integers(0, 7, n)
    return few_values(7, seed)[np.ix_(copies, copies)]


def city_blocks(n, seed=0):
    points = np.random.default_rng(seed).integers(0, 6, (n, 3))
    return np.abs(points[:, None] - points).sum(axis=2).astype(float)


def all_equal(n, seed=0):
    return mirror(np.ones((n, n)))


def all_zero(n, seed=0):
    return np.zeros((n, n))


def unrelated(n, seed=0, marker=1e12):
    d = plane(n, seed)
    d[mirror(np.random.default_rng(seed).random((n, n)) < 0.02) > 0] = marker
    return d


GRIDS = {
    "hexagonal": Grid.hexagonal(5, 4),
    "rectangular": Grid.rectangular(3, 6),
    "torus": Grid.hexagonal(4, 5, toroidal=True),
    "square torus": Grid.rectangular(3, 7, toroidal=True),
    "hops": Grid.hexagonal(4, 4, distance="graph"),
    "row": Grid.rectangular(1, 13),
    "column": Grid.hexagonal(7, 1),
    "tree": Grid.from_edges([(child, (child - 1) // 3) for child in range(1, 14)]),
    "single": Grid.hexagonal(1, 1),
}


def trace(d, weights=None, estimator=MedianSOM, **settings):
    """The fitted map, and the labels and prototypes of each iteration."""
    steps = []
    som = estimator(**settings)._fit(d, weights, lambda *step: steps.append(step))
    return som, steps
