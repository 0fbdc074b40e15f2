"""The partial-sums DSOM as one would write it in NumPy, with the search in BLAS."""

import numpy as np
from scipy.sparse import csr_array

from dsom import Grid
from dsom._base.types import Indices, Reals
from dsom._training.topology import default_radius, gaussian


def train(matrix: Reals, grid: Grid, seed: int) -> Indices:
    """Ties go to the lowest unit and nothing is validated, which only makes it quicker."""
    n_items, n_units = len(matrix), grid.n_units
    prototypes = np.random.default_rng(seed).choice(n_items, n_units, replace=False)
    ones, items = np.ones(n_items, matrix.dtype), np.arange(n_items)
    for radius in np.geomspace(*default_radius(grid), 100):
        labels = matrix[prototypes].argmin(axis=0)
        partial_sums = csr_array((ones, (labels, items)), shape=(n_units, n_items)) @ matrix
        neighbourhood = gaussian(grid.distances, radius).astype(matrix.dtype)
        prototypes = (neighbourhood @ partial_sums).argmin(axis=1)
    return prototypes
