"""The measures of ``summary.json``."""

from typing import Any

import numpy as np

from dsom._app.training import TrainingSet
from dsom._data.dataset import Items
from dsom._measures import order
from dsom._measures.errors import weighted_mean
from dsom._measures.layout import shuffled_layout
from dsom._measures.survey import HeldOutSurvey, Survey
from dsom._measures.trust import trust_sentences
from dsom._model.fitted import FittedMap
from dsom._model.placing import Placement, place_items
from dsom._training.ranks import layout
from dsom._training.sampling import MOST_HELD_OUT

_LEAST_HELD_OUT = 30


def training_error(fitted: FittedMap, part: TrainingSet) -> float:
    """The quantisation error over the items of a map that `train` has just returned."""
    if fitted.sampling is None:
        return Survey(fitted, part.matrix, part.n_jobs).quantization_error()
    items = part.dataset.content.values[part.rows[fitted.sampling.rows]]
    return weighted_mean(place_items(fitted, items, part.n_jobs).distances, fitted.weights)


def survey_of(fitted: FittedMap, part: TrainingSet, placed: Placement) -> Survey:
    """``placed`` has a place for each of the distinct items."""
    items = part.dataset.content
    if not isinstance(items, Items) or not (fitted.sampling or part.is_a_sample):
        return Survey(fitted, part.matrix, part.n_jobs)
    rows = np.delete(np.arange(len(part.firsts)), part.chosen)
    if fitted.sampling:
        rows = part.chosen[fitted.sampling.held_out]
    elif len(rows) < _LEAST_HELD_OUT:  # the sample is nearly everything, so measure on all
        rows = np.arange(len(part.firsts))
    else:
        # Whoever samples few items has a costly metric, so measuring keeps in proportion.
        count = min(len(rows), int(np.clip(len(part.chosen) // 4, 100, MOST_HELD_OUT)))
        rows = np.sort(np.random.default_rng(0).choice(rows, count, replace=False))
    distinct, (units, distances) = items.values[part.firsts], placed
    return HeldOutSurvey(fitted, distinct, units, part.totals, rows, part.n_jobs, distances)


def measure_map(survey: Survey, n_distinct: int) -> dict[str, Any]:
    fitted, weights = survey.fitted, survey.weights
    near = survey.labels, survey.units_of_neighbours(10), fitted.grid.hops
    pairs = survey.pairs, survey.labels, fitted.topology
    measured: dict[str, Any] = {
        "quantization_error": survey.quantization_error(),
        "topographic_error": survey.topographic_error(),
        "medoid_error": survey.medoid_error(),
        "neighbour_hits": weighted_mean(order.hits(*near), weights),
        "neighbour_hits_shuffled": weighted_mean(order.shuffled_hits(*near), weights),
        "layout": layout(*pairs),
        "layout_shuffled": shuffled_layout(*pairs),
        "estimated_from": len(survey.rows) if len(survey.rows) < n_distinct else None,
    }
    strangers = weighted_mean(order.hits_of_strangers(*near), weights)
    sentences = trust_sentences(measured, fitted.n_items, near[1].shape[1], strangers)
    if isinstance(survey, HeldOutSurvey) and measured["estimated_from"]:
        searched = len(survey.searched)
        among = f", with neighbours sought among {searched:,}" * (searched < n_distinct)
        sentences.append(
            f"These are estimates from {len(survey.rows):,} items that training did not use{among}."
        )
    return measured | {"trust": sentences}
