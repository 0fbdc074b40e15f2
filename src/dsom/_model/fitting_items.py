"""From items and their metric to a fitted map."""

from dataclasses import replace

import numpy as np

from dsom._base.types import Floats, Indices, Reals
from dsom._data.comparing import all_pairs
from dsom._data.metrics.base import Batch, Metric
from dsom._data.repeats import find_repeats
from dsom._model.fitted import FittedMap, Sampling
from dsom._model.fitting import check_room, fit_matrix
from dsom._model.fitting_large import extended, fit_large
from dsom._model.placing import Placement, place_items
from dsom._model.recipe import Recipe
from dsom._training.initial import given_prototypes
from dsom._training.loop import Observer


def fit_items(
    items: Batch, metric: Metric, weights: Floats, recipe: Recipe, observe: Observer
) -> FittedMap:
    """A few items give the map of their matrix. Of many, repeated ones are first made one."""
    check_room(recipe.grid, len(items))
    if not recipe.avoids_matrix(len(items)):
        matrix = all_pairs(metric, items, recipe.n_jobs)
        return fit_compared(matrix, items, metric, weights, recipe, observe)
    firsts, copy_of = find_repeats(items)
    distinct, totals = items[firsts], np.bincount(copy_of, weights).astype(np.float64)
    check_room(recipe.grid, len(distinct))
    recipe = _with_init_among(recipe, copy_of)
    if recipe.avoids_matrix(len(distinct)):
        fitted = fit_large(distinct, metric, totals, recipe, observe)
        assert fitted.sampling is not None
        rows = firsts[fitted.sampling.rows]
        fitted = replace(fitted, sampling=Sampling(rows, firsts[fitted.sampling.held_out]))
    else:
        fitted, rows = fit_items(distinct, metric, totals, recipe, observe), firsts
    units, distances = place_items(fitted, distinct, recipe.n_jobs)
    return extended(fitted, rows, Placement(units[copy_of], distances[copy_of]), weights)


def fit_compared(
    matrix: Reals, items: Batch, metric: Metric, weights: Floats, recipe: Recipe, observe: Observer
) -> FittedMap:
    """Train on the items' matrix, and keep what new items are compared with."""
    fitted = fit_matrix(matrix, weights, recipe, observe)
    return replace(fitted, metric=metric, reference_items=items[fitted.references])


def _with_init_among(recipe: Recipe, copy_of: Indices) -> Recipe:
    if isinstance(recipe.init, str):
        return recipe
    return replace(recipe, init=copy_of[given_prototypes(recipe.init, len(copy_of), recipe.grid)])
