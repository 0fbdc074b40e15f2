"""From a checked matrix to a fitted map."""

import warnings
from dataclasses import replace

import numpy as np

from dsom._base.errors import InputError
from dsom._base.memory import require_training_memory
from dsom._base.team import Team, count_threads
from dsom._base.types import Floats, Indices, Reals
from dsom._data.validation import Dissimilarities, check_matrix
from dsom._model.fitted import FittedMap
from dsom._model.placing import place_rows
from dsom._model.recipe import Recipe
from dsom._training.fast import FastSteps
from dsom._training.initial import as_generator, initial_prototypes
from dsom._training.loop import Job, Observer, Steps, train
from dsom._training.refinement import refine
from dsom._training.relational import train_relational
from dsom._training.topology import Topology
from dsom._training.variants import PAPER_VARIANTS, PaperSteps


def fit_matrix(
    matrix: Reals,
    weights: Floats,
    recipe: Recipe,
    observe: Observer = lambda labels, prototypes: None,
    checked: Dissimilarities | None = None,
) -> FittedMap:
    """Check a square matrix, unless it comes with the result of that, and train on it."""
    grid, rng = recipe.grid, as_generator(recipe.random_state)
    require_training_memory(len(matrix), grid.n_units)
    with Team(count_threads(recipe.n_jobs)) as team:
        data = checked or check_matrix(matrix, weights, team)
        if len(matrix) < grid.n_units:
            raise InputError(
                f"The grid has {grid.n_units} units, but the matrix has fewer items "
                f"(n_samples={len(matrix)}). Choose a smaller grid."
            )
        start = initial_prototypes(recipe.init, data.matrix, grid, rng)
        job = Job(data, Topology(grid), start, recipe.radii(), rng, team, observe)
        fitted = _median(job, recipe) if recipe.method == "median" else _relational(job, recipe)
    if data.exactly_symmetric:
        return fitted
    # Training read d[prototype, item], and `predict` reads d[item, prototype].
    placed = place_rows(fitted, matrix, fitted.references, recipe.n_jobs)
    return replace(fitted, labels=placed.units)


def _median(job: Job, recipe: Recipe) -> FittedMap:
    data, steps = job.data, _steps(job, recipe.variant)
    prototypes, history = train(steps, job)
    labels, _ = steps.assign(prototypes)
    del steps
    if recipe.refine:
        prototypes, labels = refine(prototypes, job)
    else:
        _warn_of_collapse(prototypes, labels, data.matrix)
    between = data.matrix[np.ix_(prototypes, prototypes)].astype(np.float64)
    settings = recipe.settings()
    return FittedMap(recipe.grid, settings, labels, prototypes, data.weights, between, history)


def _steps(job: Job, variant: str) -> Steps:
    if variant == "fast":
        return FastSteps(job.data.terms, job.topology, job.team)
    return PaperSteps(PAPER_VARIANTS[variant], job.data.terms, job.topology, Team(1))


def _relational(job: Job, recipe: Recipe) -> FittedMap:
    found = train_relational(job)._asdict()
    return FittedMap(recipe.grid, recipe.settings(), weights=job.data.weights, **found)


def _warn_of_collapse(prototypes: Indices, labels: Indices, matrix: Reals) -> None:
    """If a wide radius gives every unit the same prototype, no later iteration can part them."""
    used = len(np.unique(labels))
    if 10 * used < len(prototypes) and matrix[prototypes[labels], np.arange(len(labels))].any():
        warnings.warn(
            f"The map collapsed onto {used} of its {len(prototypes)} units, as the paper's "
            f"algorithm can. Refine it, or try another seed or a smaller first radius.",
            stacklevel=6,
        )
