"""Multidimensional scaling to the plane."""

import numpy as np
from numpy.typing import NDArray


def classical_scaling(squared: NDArray[np.float64]) -> NDArray[np.float64]:
    """Points (n, 2), centred, whose squared distances are closest to ``squared``."""
    from scipy.linalg import eigh

    n_points = len(squared)
    if n_points < 2:
        return np.zeros((n_points, 2))
    means = squared.mean(axis=0)
    gram = (means[:, None] + means - squared - means.mean()) / 2
    values, vectors = eigh(gram, driver="evd")
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    # An eigenvector's sign is the solver's whim.
    vectors *= np.sign(vectors[np.abs(vectors).argmax(axis=0), [0, 1]])
    return vectors * np.sqrt(np.where(values > 1e-12 * abs(values[0]), values, 0))


def relax(points: NDArray[np.float64], distances: NDArray[np.int32]) -> NDArray[np.float64]:
    """Steps of stress majorisation, which part the points that classical scaling puts on one
    spot, such as the leaves of a tree. Large graphs get fewer steps."""
    from scipy.spatial.distance import cdist

    points = points + np.random.default_rng(0).normal(0, 1e-3, points.shape)
    for _ in range(min(300, 10**8 // distances.size)):
        pulls = distances / np.maximum(cdist(points, points), 1e-12)
        points = (pulls.sum(axis=1, keepdims=True) * points - pulls @ points) / len(points)
    return points
