"""Measures of a fitted map.

Those that take ``d`` want the matrix the map was fitted on, in any form that ``fit`` accepts, and
weigh the items as ``fit`` did. None needs an N×N temporary.
"""

from numbers import Integral

from numpy.typing import ArrayLike

from dsom._base.errors import InputError
from dsom._base.team import row_chunks
from dsom._base.types import Floats, Indices, Reals
from dsom._data.frames import labelled_square
from dsom._data.validation import as_square, check_entries
from dsom._estimator import SOM, fitted_map
from dsom._measures import clusters, errors, order
from dsom._model.fitted import FittedMap
from dsom._training import ranks

__all__ = [
    "layout",
    "medoid_error",
    "neighbour_hits",
    "quantization_error",
    "super_clusters",
    "topographic_error",
    "u_matrix",
]


def quantization_error(som: SOM, d: ArrayLike) -> float:
    """The mean dissimilarity between an item and its unit. Lower is better."""
    return errors.quantization_error(*_with_matrix(som, d))


def topographic_error(som: SOM, d: ArrayLike) -> float:
    """The share of items whose second nearest unit is not adjacent to their own. Lower is better.

    Adjacent means one hop, across the seams of a torus too. Where several units tie for second,
    an item counts for the share of them that are not adjacent: the mean over random tie-breaks.
    """
    return order.topographic_error(*_with_matrix(som, d))


def medoid_error(som: SOM, d: ArrayLike) -> float:
    """The mean dissimilarity between an item and the best member of its unit. Lower is better.

    It depends on the labels alone, so it can compare any two methods.
    """
    fitted, matrix = _with_matrix(som, d)
    return errors.medoid_error(matrix, fitted.labels, fitted.weights)


def neighbour_hits(som: SOM, d: ArrayLike, n_neighbours: int = 10) -> float:
    """The share of each item's nearest other items that lie on the same or an adjacent unit.
    Higher is better. Of equally near items, the lowest numbers count."""
    if not isinstance(n_neighbours, Integral) or n_neighbours < 1:
        raise InputError(f"n_neighbours must be a whole number, 1 or more; got {n_neighbours!r}.")
    return order.neighbour_hits(*_with_matrix(som, d), n_neighbours, som.n_jobs)


def layout(som: SOM, d: ArrayLike) -> float:
    """The rank correlation between the dissimilarity of two items and the distance between their
    units, over up to 200,000 pairs. Higher is better: near 0, far on the map means nothing."""
    fitted, matrix = _with_matrix(som, d)
    return ranks.layout(ranks.rank_pairs(matrix, fitted.weights), fitted.labels, fitted.topology)


def u_matrix(som: SOM) -> Floats:
    """Each unit's mean dissimilarity to its adjacent units, shape (M,). Ridges part clusters."""
    return order.u_matrix(fitted_map(som))


def super_clusters(som: SOM, n_clusters: int | str, linkage: str = "ward") -> Indices:
    """Group the units, shape (M,).

    Groups are numbered from 0 in the order of their first unit. Only units with items are
    clustered, and an empty one joins the unit most like it, so that no group is empty.

    Parameters
    ----------
    n_clusters : int or "auto"
        ``"auto"`` takes the number with the best silhouette, and warns if no grouping is clear.
    linkage : "ward" or "average"
        Ward's criterion on the items, starting from the units' classes; or average linkage on the
        dissimilarities between units, each counting once, which splits off outliers first.
    """
    return clusters.super_clusters(fitted_map(som), n_clusters, linkage)


def _with_matrix(som: SOM, d: ArrayLike) -> tuple[FittedMap, Reals]:
    fitted = fitted_map(som)
    values, names = labelled_square(d)
    matrix = as_square(values)
    if len(matrix) != fitted.n_items:
        raise InputError(
            f"The map was fitted on {fitted.n_items} items, but this matrix has "
            f"{len(matrix)}. Pass the training matrix."
        )
    if names and fitted.item_names and names != fitted.item_names:
        raise InputError("This matrix has other labels or another order than the training matrix.")
    for chunk in row_chunks(*matrix.shape):
        check_entries(matrix[chunk], chunk.start)
    return fitted, matrix
