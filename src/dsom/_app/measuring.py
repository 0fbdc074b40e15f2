"""The measures of ``summary.json``."""

from typing import Any

from dsom._app.training import TrainingSet
from dsom._measures import errors, order
from dsom._measures.errors import weighted_mean
from dsom._measures.layout import shuffled_layout
from dsom._measures.trust import trust_sentences
from dsom._model.fitted import FittedMap
from dsom._training.ranks import layout, rank_pairs


def measure_map(fitted: FittedMap, part: TrainingSet, n_jobs: int | None) -> dict[str, Any]:
    matrix, labels, weights = part.matrix, fitted.labels, fitted.weights
    neighbours = order.nearest(matrix, 10, n_jobs), labels, fitted.grid.hops
    pairs = rank_pairs(matrix, weights), labels, fitted.topology
    measured = {
        "quantization_error": errors.quantization_error(fitted, matrix),
        "topographic_error": order.topographic_error(fitted, matrix),
        "medoid_error": errors.medoid_error(matrix, labels, weights),
        "neighbour_hits": weighted_mean(order.hits(*neighbours), weights),
        "neighbour_hits_shuffled": weighted_mean(order.shuffled_hits(*neighbours), weights),
        "layout": layout(*pairs),
        "layout_shuffled": shuffled_layout(*pairs),
    }
    strangers = weighted_mean(order.hits_of_strangers(*neighbours), weights)
    return measured | {"trust": trust_sentences(measured, neighbours[0].shape[1], strangers)}
