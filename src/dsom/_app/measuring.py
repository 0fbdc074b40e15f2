"""The measures of ``summary.json``."""

from typing import Any

from dsom._app.training import TrainingSet
from dsom._measures import errors, layout, order
from dsom._measures.errors import weighted_mean
from dsom._measures.trust import trust_sentences
from dsom._model.fitted import FittedMap


def measure_map(fitted: FittedMap, part: TrainingSet, n_jobs: int | None) -> dict[str, Any]:
    matrix, labels, weights = part.matrix, fitted.labels, fitted.weights
    neighbours = order.nearest(matrix, 10, n_jobs), labels, fitted.grid.hops
    pairs = layout.rank_pairs(matrix, weights), labels, fitted.topology
    measured = {
        "quantization_error": errors.quantization_error(fitted, matrix),
        "topographic_error": order.topographic_error(fitted, matrix),
        "medoid_error": errors.medoid_error(matrix, labels, weights),
        "neighbour_hits": weighted_mean(order.hits(*neighbours), weights),
        "neighbour_hits_shuffled": weighted_mean(order.shuffled_hits(*neighbours), weights),
        "layout": layout.layout(*pairs),
        "layout_shuffled": layout.shuffled_layout(*pairs),
    }
    return measured | {"trust": trust_sentences(measured, neighbours[0].shape[1])}
