"""From a training set to a fitted map, for the estimators, `make_map` and the workflow alike."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from dsom._base.errors import InputError
from dsom._base.resources import require_memory, training_bytes
from dsom._base.team import Team, count_threads
from dsom._base.types import Floats, Indices
from dsom._data.comparing import all_pairs, say_expected_time
from dsom._data.dataset import Items
from dsom._data.validation import Dissimilarities, check_matrix
from dsom._model.fitted import FittedMap, InputRows, Sampling
from dsom._model.hyperparameters import Hyperparameters
from dsom._model.placing import Placement, place, place_rows
from dsom._model.training_set import TrainingSet
from dsom._training.class_pairs import class_pairs, class_shares
from dsom._training.fast import FastSteps
from dsom._training.initial import as_generator, initial_prototypes
from dsom._training.loop import Observer, Problem, Steps, Trained, mean_energy, train
from dsom._training.paper import PAPER_VARIANTS, PaperSteps
from dsom._training.refine.sampling import Sample, draw, hold_out, including, sizes_for
from dsom._training.refine.streaming import refine_streaming
from dsom._training.refine.with_matrix import Refinement
from dsom._training.relational import train_relational
from dsom._training.topology import Topology


def fit(part: TrainingSet, params: Hyperparameters, observe: Observer = None) -> FittedMap:
    """Train, and place the rows that training did not."""
    fitted = train_map(part, params, observe)
    return fitted if fitted.rows else with_rows(fitted, part)


def train_map(part: TrainingSet, params: Hyperparameters, observe: Observer = None) -> FittedMap:
    """The first half of `fit`. The workflow shares out the placing, and then calls `with_rows`."""
    if not isinstance(params.init, str):
        params = replace(
            params, init=np.searchsorted(part.chosen, part.copies.copy_of[params.init])
        )
    with Team(count_threads(params.n_jobs)) as team:
        fitted = (_without_matrix if part.streams else _with_matrix)(part, params, team, observe)
    content, rows = part.dataset.content, part.rows
    if fitted.sampling:
        rows = rows[fitted.sampling.rows]
    if isinstance(content, Items):
        references = content.values[rows[fitted.references]]
        fitted = replace(fitted, metric=content.metric, reference_items=references)
    fitted = replace(
        fitted,
        item_names=_names(part, rows),
        reading=part.dataset.reading,
        least_coverage=part.least_coverage,
    )
    return fitted.with_items_as_rows() if part.is_every_row and not part.streams else fitted


def with_rows(fitted: FittedMap, part: TrainingSet, placed: Placement | None = None) -> FittedMap:
    """The map with every row of the input, and its distance. ``placed`` may have them already."""
    if fitted.rows and fitted.rows.distances is not None:
        return fitted
    dataset = part.dataset
    units, distances, _ = placed or place(
        fitted, dataset.content, fitted.references, part.n_jobs, part.copies
    )
    if fitted.sampling and (seen := fitted.sampling.rows) is not None:
        fitted = replace(
            fitted,
            labels=units[part.rows],
            prototypes=seen[fitted.prototypes],
            weights=part.weights,
            item_names=_names(part, part.rows),
            sampling=fitted.sampling._replace(rows=None),
        )
    items = np.full(len(part.copies.firsts), -1)
    listed = np.append(part.chosen, part.incomplete)
    items[listed] = np.arange(len(listed))
    weights = np.ones(len(units)) if dataset.weights is None else dataset.weights
    rows = InputRows(items[part.copies.copy_of], units, weights, dataset.labels or None, distances)
    return replace(fitted, rows=rows)


def steps_for(problem: Problem, variant: str) -> Steps:
    if variant == "fast":
        return FastSteps(problem.data.terms, problem.topology, problem.team)
    return PaperSteps(PAPER_VARIANTS[variant], problem.data.terms, problem.topology, Team(1))


def has_collapsed(units_used: int, n_units: int) -> bool:
    """If a wide radius gives many units one prototype, no later iteration can part them."""
    return 5 * units_used < n_units


def _with_matrix(
    part: TrainingSet, params: Hyperparameters, team: Team, observe: Observer
) -> FittedMap:
    n_items, n_units = len(part.chosen), params.grid.n_units
    job = f"Training {n_units:,} units on {n_items:,} items"
    require_memory(training_bytes(n_items, n_units), job, "Choose a smaller grid.")
    data = part.dataset.checked or check_matrix(part.matrix, part.weights, team)
    problem = pose_problem(
        data, params, params.init, as_generator(params.random_state), team, observe
    )
    trained, means = (
        (_median(problem, params), None) if params.method == "median" else train_relational(problem)
    )
    pairs = class_pairs(data.matrix, trained.labels, data.weights, n_units, team)
    fitted = _as_map(trained, params, data.weights, class_pairs=pairs, means=means)
    if data.exactly_symmetric:
        return fitted
    # Training read d[prototype, item], and `predict` reads d[item, prototype].
    placed = place_rows(fitted, part.matrix, fitted.references, params.n_jobs)
    return replace(fitted, labels=placed.units)


def _without_matrix(
    part: TrainingSet, params: Hyperparameters, team: Team, observe: Observer
) -> FittedMap:
    """The map of a large sample, which starts as that of a small sample's matrix."""
    content, n_units, rng = (
        part.dataset.content,
        params.grid.n_units,
        as_generator(params.random_state),
    )
    assert isinstance(content, Items)
    values, rows, metric, scale = content.values, part.rows, content.metric, part.weights.max()
    given = np.empty(0, np.int64) if isinstance(params.init, str) else params.init
    every = np.arange(len(rows))
    held_out = hold_out(part.weights / scale, np.delete(every, given), rng)
    usable = np.delete(every, held_out)
    sizes = sizes_for(len(usable), n_units, params.effort, metric.effort_share)
    require_memory(
        8 * sizes.initial**2 + training_bytes(sizes.evaluated, n_units),
        f"Training {n_units:,} units against {sizes.evaluated:,} items",
        "Choose a smaller grid or a lower effort.",
    )
    say_expected_time(metric, values, sizes.n_pairs(n_units) + len(rows) * n_units, params.n_jobs)
    whole = Sample(usable, class_shares(part.weights)[usable])
    large = including(draw(whole, sizes.evaluated, rng), given)
    small = including(draw(large, sizes.initial, rng), given)
    data = check_matrix(
        all_pairs(metric, values[rows[small.rows]], team.size), small.weights * scale, team
    )
    init = np.searchsorted(small.rows, given) if len(given) else params.init
    problem = pose_problem(data, params, init, rng, team, observe)
    prototypes, history = train(steps_for(problem, params.variant), problem)
    start = np.searchsorted(large.rows, small.rows[Refinement(problem).k_medoids(prototypes)])
    topology = problem.topology
    del data, problem
    trained, pairs = refine_streaming(
        values[rows[large.rows]], metric, large.weights, start, sizes, topology, rng, team
    )
    sampling = Sampling(large.rows, held_out)
    trained = trained._replace(history=history)
    return _as_map(trained, params, large.weights * scale, class_pairs=pairs, sampling=sampling)


def pose_problem(
    data: Dissimilarities, params: Hyperparameters, init: Any, rng: np.random.Generator,
    team: Team, observe: Observer,
) -> Problem:  # fmt: skip
    grid, n_items = params.grid, len(data.matrix)
    if n_items < grid.n_units:
        raise InputError(
            f"The grid has {grid.n_units} units, but there are fewer items "
            f"(n_samples={n_items}). Choose a smaller grid."
        )
    start = initial_prototypes(init, data.matrix, grid, rng)
    return Problem(data, Topology(grid), start, params.radii(), rng, team, observe)


def _median(problem: Problem, params: Hyperparameters) -> Trained:
    refine = Refinement(problem).begin() if params.refine else None
    matrix, steps = problem.data.matrix, steps_for(problem, params.variant)
    prototypes, history = train(steps, problem)
    labels, _ = steps.assign(prototypes)
    del steps
    objective = mean_energy(history, problem.data.weights)
    if refine:
        prototypes, labels, objective = refine(prototypes)
    distances = matrix[prototypes[labels], np.arange(len(labels))].astype(np.float64)
    used = len(np.unique(labels))
    if not params.refine and has_collapsed(used, len(prototypes)) and distances.any():
        warnings.warn(
            f"The map collapsed onto {used} of its {len(prototypes)} units, as the paper's "
            f"algorithm can. Refine it, or try another seed or a smaller first radius.",
            stacklevel=7,
        )
    between = matrix[np.ix_(prototypes, prototypes)].astype(np.float64)
    return Trained(labels, prototypes, distances, between, history, objective)


def _as_map(trained: Trained, params: Hyperparameters, weights: Floats, **more: Any) -> FittedMap:
    found = trained._asdict()
    fence = _fence(found.pop("distances"))
    return FittedMap(params.grid, params.settings(), weights=weights, fence=fence, **found, **more)


def _names(part: TrainingSet, rows: Indices) -> list[str] | None:
    names = part.dataset.labels
    return [names[row] for row in rows] if len(rows) < len(names) else names or None


def _fence(distances: Floats) -> float:
    """The dissimilarity to its unit beyond which an item is far: past the 99th percentile of the
    training items by as much again as that is past the 90th, or past their maximum by half that.
    Prototypes are left out, as no new item is one."""
    others = distances[distances != 0]
    if len(others) == 0:
        return 0.0
    high, higher, highest = np.quantile(others, [0.9, 0.99, 1])
    return float(min(higher + (higher - high), highest + (higher - high) / 2))
