"""From a checked matrix to a fitted map."""

import warnings
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from dsom._base.errors import InputError
from dsom._base.memory import require_training_memory
from dsom._base.team import Team, count_threads
from dsom._base.types import Floats, Reals
from dsom._data.validation import Dissimilarities, check_matrix
from dsom._grid import Grid
from dsom._model.fitted import FittedMap
from dsom._model.placing import place_rows
from dsom._model.recipe import Recipe
from dsom._training.classes import class_pairs
from dsom._training.fast import FastSteps
from dsom._training.head_start import compiling_ahead
from dsom._training.initial import as_generator, initial_prototypes
from dsom._training.loop import Job, Observer, Steps, Trained, mean_energy, train
from dsom._training.refinement import begin_refinement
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
    is_fast = (recipe.method, recipe.variant) == ("median", "fast")
    head_start = compiling_ahead(recipe.n_jobs, recipe.refine) if is_fast else nullcontext()
    with head_start, Team(count_threads(recipe.n_jobs)) as team:
        data = checked or check_matrix(matrix, weights, team)
        check_room(grid, len(matrix))
        start = initial_prototypes(recipe.init, data.matrix, grid, rng)
        job = Job(data, Topology(grid), start, recipe.radii(), rng, team, observe)
        trained, means = (
            (_median(job, recipe), None) if recipe.method == "median" else train_relational(job)
        )
        fitted = FittedMap(
            grid,
            recipe.settings(),
            trained.labels,
            trained.prototypes,
            data.weights,
            trained.between_units,
            trained.history,
            class_pairs(data.matrix, trained.labels, data.weights, grid.n_units, team),
            trained.objective,
            fence(trained.distances),
            means,
        )
    if data.exactly_symmetric:
        return fitted
    # Training read d[prototype, item], and `predict` reads d[item, prototype].
    placed = place_rows(fitted, matrix, fitted.references, recipe.n_jobs)
    return replace(fitted, labels=placed.units)


def check_room(grid: Grid, n_items: int) -> None:
    if n_items < grid.n_units:
        raise InputError(
            f"The grid has {grid.n_units} units, but there are fewer items "
            f"(n_samples={n_items}). Choose a smaller grid."
        )


def fence(distances: Floats) -> float:
    """The dissimilarity to its unit beyond which an item is far: past the 99th percentile of the
    training items by as much again as that is past the 90th, or past their maximum by half that.
    Prototypes are left out, as no new item is one."""
    others = distances[distances != 0]
    if len(others) == 0:
        return 0.0
    high, higher, highest = np.quantile(others, [0.9, 0.99, 1])
    return float(min(higher + (higher - high), highest + (higher - high) / 2))


def _median(job: Job, recipe: Recipe) -> Trained:
    refine = begin_refinement(job) if recipe.refine else None
    matrix, steps = job.data.matrix, steps_for(job, recipe.variant)
    prototypes, history = train(steps, job)
    labels, _ = steps.assign(prototypes)
    del steps
    objective = mean_energy(history, job.data.weights)
    if refine:
        prototypes, labels, objective = refine(prototypes)
    distances = matrix[prototypes[labels], np.arange(len(labels))].astype(np.float64)
    used = len(np.unique(labels))
    if not recipe.refine and has_collapsed(used, len(prototypes)) and distances.any():
        warnings.warn(
            f"The map collapsed onto {used} of its {len(prototypes)} units, as the paper's "
            f"algorithm can. Refine it, or try another seed or a smaller first radius.",
            stacklevel=5,
        )
    between = matrix[np.ix_(prototypes, prototypes)].astype(np.float64)
    return Trained(labels, prototypes, distances, between, history, objective)


def steps_for(job: Job, variant: str) -> Steps:
    if variant == "fast":
        return FastSteps(job.data.terms, job.topology, job.team)
    return PaperSteps(PAPER_VARIANTS[variant], job.data.terms, job.topology, Team(1))


def has_collapsed(units_used: int, n_units: int) -> bool:
    """If a wide radius gives many units one prototype, no later iteration can part them."""
    return 5 * units_used < n_units
