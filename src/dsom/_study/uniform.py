"""The paper's simulated data."""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from dsom._base.team import row_chunks
from dsom._base.types import Reals


def uniform_matrix(n_items: int, seed: int, dtype: Any = np.float64) -> Reals:
    """Squared Euclidean distances between random points of the unit square."""
    points = np.random.default_rng([seed, n_items]).random((n_items, 2))
    matrix = np.empty((n_items, n_items), dtype)
    for chunk in row_chunks(n_items, n_items):
        matrix[chunk] = cdist(points[chunk], points, "sqeuclidean")
    return matrix
