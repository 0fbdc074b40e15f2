"""Measures of a fitted map.

Those that take ``d`` want the data the map was fitted on, in any form that ``fit`` accepts, and
weigh the items as ``fit`` did. Labelled data may be in any order; other data are refused. Given the
matrix in its own order, none needs an N×N temporary. Given more than 20,000 items, all but the
quantisation error are estimated from up to 2,000: those that training left out, if there are any.
"""

from collections.abc import Iterator
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dsom._base.errors import InputError
from dsom._base.types import Floats, Indices
from dsom._data.copies import Copies, find_copies
from dsom._data.dataset import Dataset, Items
from dsom._data.frames import labelled_square
from dsom._data.matrix import Matrix
from dsom._data.validation import as_square, check_entries, weighted_mean
from dsom._estimators import SOM, fitted_map, names_of_items, takes_items
from dsom._measures import clusters
from dsom._measures import quality as measures
from dsom._measures.evaluation import Evaluation, evaluation_of, is_training_data
from dsom._model.fitted import FittedMap
from dsom._model.matching import reordering, rows_counted
from dsom._model.training_set import TrainingSet
from dsom._training import layout as ranks
from dsom._training.refine.sampling import MOST_IN_A_MATRIX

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
    """The mean dissimilarity between an item and its unit. Lower is better.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    d : matrix or items
        The data that it was fitted on.

    Returns
    -------
    float

    Examples
    --------
    >>> import dsom, numpy as np
    >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
    >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5]).fit(points)
    >>> round(dsom.quality.quantization_error(som, points), 2)
    0.67
    """
    return _evaluation(som, d).quantization_error()


def topographic_error(som: SOM, d: ArrayLike) -> float:
    """The share of items whose second nearest unit is not adjacent to their own. Lower is better.

    Adjacent means one hop, across the seams of a torus too. Where several units tie for second,
    an item counts for the share of them that are not adjacent: the mean over random tie-breaks.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    d : matrix or items
        The data that it was fitted on.

    Returns
    -------
    float

    Examples
    --------
    >>> import dsom, numpy as np
    >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
    >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5]).fit(points)
    >>> round(dsom.quality.topographic_error(som, points), 2)
    0.0
    """
    return _evaluation(som, d).topographic_error()


def medoid_error(som: SOM, d: ArrayLike) -> float:
    """The mean dissimilarity between an item and the best member of its unit. Lower is better.

    It depends on the labels alone, so it can compare any two methods.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    d : matrix or items
        The data that it was fitted on.

    Returns
    -------
    float

    Examples
    --------
    >>> import dsom, numpy as np
    >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
    >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5]).fit(points)
    >>> round(dsom.quality.medoid_error(som, points), 2)
    0.67
    """
    return _evaluation(som, d).medoid_error()


def neighbour_hits(som: SOM, d: ArrayLike, n_neighbours: int = 10) -> float:
    """The share of each item's nearest other items that lie on the same or an adjacent unit.
    Higher is better. Of equally near items, the lowest numbers count.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    d : matrix or items
        The data that it was fitted on.
    n_neighbours : int
        How many of the nearest count.

    Returns
    -------
    float

    Examples
    --------
    >>> import dsom, numpy as np
    >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
    >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5]).fit(points)
    >>> dsom.quality.neighbour_hits(som, points, n_neighbours=2)
    1.0
    """
    if not isinstance(n_neighbours, Integral) or n_neighbours < 1:
        raise InputError(f"n_neighbours must be a whole number, 1 or more; got {n_neighbours!r}.")
    evaluation = _evaluation(som, d)
    shares = measures.hits(
        evaluation.labels, evaluation.neighbourhoods(n_neighbours).units, som.grid_.hops
    )
    return weighted_mean(shares, evaluation.weights)


def layout(som: SOM, d: ArrayLike) -> float:
    """The rank correlation between the dissimilarity of two items and the distance between their
    units, over up to 200,000 pairs. Higher is better: near 0, far on the map means nothing.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    d : matrix or items
        The data that it was fitted on.

    Returns
    -------
    float

    Examples
    --------
    >>> import dsom, numpy as np
    >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
    >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5]).fit(points)
    >>> round(dsom.quality.layout(som, points), 2)
    0.86
    """
    evaluation = _evaluation(som, d)
    return ranks.layout(evaluation.pairs, evaluation.labels, evaluation.fitted.topology)


def u_matrix(som: SOM) -> Floats:
    """Each unit's mean dissimilarity to its adjacent units. Ridges part clusters.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.

    Returns
    -------
    ndarray of shape (M,)

    Examples
    --------
    >>> import dsom, numpy as np
    >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
    >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5]).fit(points)
    >>> dsom.quality.u_matrix(som).tolist()
    [10.0, 10.0]
    """
    return measures.u_matrix(fitted_map(som))


def super_clusters(som: SOM, n_clusters: int | str, linkage: str = "ward") -> Indices:
    """Group the units into clusters.

    Groups are numbered from 0 in the order of their first unit. Only units with items are
    clustered, and an empty one joins the unit most like it, so that no group is empty.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    n_clusters : int or "auto"
        ``"auto"`` takes the number with the best silhouette, and warns if no grouping is clear.
    linkage : "ward", "average" or "neighbours"
        Ward's criterion on the items, starting from the units' classes; average linkage on the
        dissimilarities between units, each counting once, which splits off outliers first; or by
        the links between near items, which keeps long or curved groups whole.

    Returns
    -------
    ndarray of shape (M,)
        Each unit's cluster. Index it by ``som.labels_`` for each item's.

    Examples
    --------
    >>> import dsom, numpy as np
    >>> points = np.array([[0.0], [1], [2], [10], [11], [12]])
    >>> som = dsom.MedianSOM((1, 2), metric="euclidean", init=[0, 5]).fit(points)
    >>> dsom.quality.super_clusters(som, 2)[som.labels_].tolist()
    [0, 0, 0, 1, 1, 1]
    """
    return clusters.super_clusters(fitted_map(som), n_clusters, linkage)


def _evaluation(som: SOM, d: Any) -> Evaluation:
    fitted = fitted_map(som)
    for part in _training_sets(fitted, d, som.n_jobs):
        if som._edited or is_training_data(fitted, part):
            return evaluation_of(fitted, part, largest_matrix=MOST_IN_A_MATRIX)
    raise InputError(
        "This is not the data that the map was fitted on: the items or the dissimilarities differ, "
        "or their order. Pass the training data; for new items, use the estimator's score."
    )


def _training_sets(fitted: FittedMap, d: Any, n_jobs: int | None) -> Iterator[TrainingSet]:
    """The data in the order of its labels, if it has the map's; and then as it stands."""
    metric = None if _is_the_matrix(fitted, d) else fitted.metric
    if metric is None:
        values, labels = labelled_square(d)
        values = check_entries(as_square(values))
    else:
        values, labels = metric.encode(d), names_of_items(d, metric)
        if (key := fitted.reading.get("id")) in list(getattr(d, "columns", [])):
            labels = list(d[key])
        if fitted.rows is None and len(values) > fitted.n_items:
            values, labels = values[find_copies(values).firsts], None
    rows = rows_counted(fitted, len(values), "in this data")
    by_label = reordering(rows, labels) if labels else None
    if metric is None and labels and rows.names and by_label is None:
        raise InputError("This matrix has other labels than the training matrix. Pass that one.")
    in_place, every = np.arange(len(values)), np.arange(fitted.n_items)
    for order in [in_place] if by_label is None else [by_label, in_place]:
        items = order[rows.firsts[every]]
        content: Matrix | Items
        if metric is None:
            as_it_is = np.array_equal(items, in_place)
            content = Matrix(values if as_it_is else values[np.ix_(items, items)], [])
        elif rows.items.min() >= 0:
            content = Items(values[items], [], metric)
        else:  # a sample is measured on the rest
            dataset, copies = (
                Dataset(Items(values[order], [], metric), rows.weights),
                find_copies(values[order]),
            )
            chosen, incomplete = np.split(copies.copy_of[rows.firsts], [fitted.n_items])
            yield TrainingSet(dataset, copies, chosen, False, n_jobs, incomplete=incomplete)
            continue
        yield TrainingSet(
            Dataset(content, fitted.weights), Copies(every, every), every, False, n_jobs
        )


def _is_the_matrix(fitted: FittedMap, d: Any) -> bool:
    if fitted.metric and fitted.metric.takes_strings:
        return not takes_items(fitted, d)
    shape: Any = getattr(d, "shape", ())
    is_square = shape == (fitted.n_items, fitted.n_items)
    as_wide = getattr(fitted.reference_items, "shape", ())[1:] == shape[1:]
    return isinstance(d, Matrix) or (is_square and not as_wide)
