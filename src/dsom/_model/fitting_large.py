"""A refined map of more items than a matrix can hold."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dsom._base.memory import require_memory, training_bytes
from dsom._base.progress import progress
from dsom._base.team import Team, count_threads
from dsom._base.types import Floats, Indices
from dsom._data.comparing import all_pairs, say_expected_time
from dsom._data.metrics.base import Batch, Metric
from dsom._data.validation import check_matrix, read_only
from dsom._model.fitted import FittedMap, Sampling
from dsom._model.fitting import fence, steps_for
from dsom._model.placing import Placement
from dsom._model.recipe import Recipe
from dsom._training.arrangement import Arranger, strain_of
from dsom._training.classes import ClassPairs, class_pairs, class_shares
from dsom._training.fast import assign
from dsom._training.initial import as_generator, given_prototypes, initial_prototypes
from dsom._training.loop import History, Job, Observer, train
from dsom._training.ranks import layout, rank_pairs
from dsom._training.refinement import good_classes, objective
from dsom._training.sampling import Sample, draw, hold_out, including, sizes_for, stratified
from dsom._training.streaming import Stream
from dsom._training.topology import Topology


def fit_large(
    items: Batch, metric: Metric, weights: Floats, recipe: Recipe, observe: Observer
) -> FittedMap:
    """The map of the judges among these distinct items. Placing all is left to the caller, who
    may share it out, and then calls `extended`."""
    with Team(count_threads(recipe.n_jobs)) as team:
        return _Fit(items, metric, weights, recipe, team).run(observe)


def extended(fitted: FittedMap, rows: Indices, placed: Placement, weights: Floats) -> FittedMap:
    """The same map, of all items. ``rows`` says which of them, in rising order, it had."""
    sampling = fitted.sampling and Sampling(None, fitted.sampling.held_out)
    prototypes = rows[fitted.prototypes]
    return replace(
        fitted, labels=placed.units, prototypes=prototypes, weights=weights, sampling=sampling
    )


class _Fit:
    def __init__(
        self, items: Batch, metric: Metric, weights: Floats, recipe: Recipe, team: Team
    ) -> None:
        self._items, self._metric, self._recipe, self._team = items, metric, recipe, team
        self._topology, self._rng = Topology(recipe.grid), as_generator(recipe.random_state)
        self._shares, self._scale = class_shares(weights), weights.max()
        self._given = np.empty(0, np.int64)
        if not isinstance(recipe.init, str):
            self._given = given_prototypes(recipe.init, len(items), recipe.grid)
        every = np.arange(len(items))
        self._held_out = hold_out(weights / self._scale, np.delete(every, self._given), self._rng)
        usable = np.delete(every, self._held_out)
        self._usable = Sample(usable, self._shares[usable])
        self._sizes = sizes_for(len(usable), recipe.grid.n_units, recipe.effort)

    def run(self, observe: Observer) -> FittedMap:
        items, recipe, sizes, n_units = (
            self._items,
            self._recipe,
            self._sizes,
            self._topology.n_units,
        )
        require_memory(
            8 * sizes.starters**2 + training_bytes(sizes.judges, n_units),
            f"Training {n_units:,} units against {sizes.judges:,} items",
            "Choose a smaller grid or a lower effort.",
        )
        n_pairs = sizes.n_pairs(n_units)
        say_expected_time(self._metric, items, n_pairs + len(items) * n_units, recipe.n_jobs)
        judges = draw(self._usable, sizes.judges, self._rng)
        prototypes, history = self._start(draw(judges, sizes.starters, self._rng), observe)
        with progress("Improving", n_pairs - sizes.starters**2) as bar:
            stream, bonds = self._improve(judges, prototypes, bar.update)
        fitted = self._lay_out(judges, stream, bonds, history)
        return replace(fitted, reference_items=items[np.unique(stream.prototypes)])

    def _start(self, starters: Sample, observe: Observer) -> tuple[Indices, History]:
        recipe, starters = self._recipe, including(starters, self._given)
        matrix = all_pairs(self._metric, self._items[starters.rows], recipe.n_jobs)
        data = check_matrix(matrix, starters.weights * self._scale, self._team)
        init = np.searchsorted(starters.rows, self._given) if len(self._given) else recipe.init
        start = initial_prototypes(init, data.matrix, recipe.grid, self._rng)
        job = Job(data, self._topology, start, recipe.radii(), self._rng, self._team, observe)
        prototypes, history = train(steps_for(job, recipe.variant), job)
        return starters.rows[good_classes(prototypes, job)], history

    def _improve(
        self, judges: Sample, prototypes: Indices, advance: Callable[[int], object]
    ) -> tuple[Stream, np.ndarray]:
        stream = Stream(self._items, self._metric, judges, prototypes, self._team, advance)
        n_passes = -(-self._sizes.candidates // len(self._usable.rows))
        for _ in range(max(1, n_passes)):
            count = max(self._sizes.candidates // max(1, n_passes), len(prototypes))
            offered = draw(self._usable, count, self._rng)
            order = self._rng.permutation(len(offered.rows))
            nearest = stream.offer(offered.rows[order])
        return stream, stream.bonds(offered.rows[order], offered.weights[order], nearest)

    def _lay_out(
        self, judges: Sample, stream: Stream, bonds: np.ndarray, history: History
    ) -> FittedMap:
        """Arrange the classes by a matrix of a few members of each."""
        topology, team, n_units = self._topology, self._team, self._topology.n_units
        known = including(judges, stream.prototypes)
        columns = np.empty((n_units, len(known.rows)), np.float32)
        columns[:, np.searchsorted(known.rows, judges.rows)] = stream.to_units.T
        prototypes = np.searchsorted(known.rows, stream.prototypes)
        between = all_pairs(self._metric, self._items[stream.prototypes], team.size)
        columns[:, prototypes] = between
        classes, shares = columns.argmin(axis=0), class_shares(known.weights)
        few = stratified(classes, shares, max(2, self._sizes.starters // n_units), self._rng)
        matrix = read_only(all_pairs(self._metric, self._items[known.rows[few.rows]], team.size))
        pairs = class_pairs(matrix, classes[few.rows], few.weights, n_units, team)
        ranked, strain = rank_pairs(matrix, few.weights, seed=1), strain_of(topology.grid)

        def score(order: Indices) -> float:
            disorder = (bonds[np.ix_(order, order)] * strain).sum(dtype=np.float64) / 2
            fidelity = layout(ranked, np.argsort(order)[classes[few.rows]], topology)
            return objective(stream.error, disorder, fidelity)[0]

        sizes = np.bincount(classes, shares / shares.sum(), n_units).astype(np.float64)
        arranger = Arranger(topology, strain, bonds, ranked.standardised(pairs.mean), sizes)
        order = min(arranger.attempts(self._rng), key=score)
        labels, _ = assign(read_only(columns), order, topology.rings, team)
        pairs = _without_self_pairs(pairs, classes[few.rows], few.weights)
        return FittedMap(
            topology.grid,
            self._recipe.settings(),
            labels,
            prototypes[order],
            known.weights * self._scale,
            between[np.ix_(order, order)].astype(np.float64),
            history,
            ClassPairs._make(table[np.ix_(order, order)] for table in pairs),
            score(order),
            fence(columns.min(axis=0).astype(np.float64)),
            metric=self._metric,
            sampling=Sampling(known.rows, self._held_out),
        )


def _without_self_pairs(pairs: ClassPairs, labels: Indices, weights: Floats) -> ClassPairs:
    """In a few members an item often meets itself, and in a large class hardly ever."""
    units = np.unique(labels)
    shares = weights / np.bincount(labels, weights)[labels]
    others = 1 - np.bincount(labels, shares**2)[units]
    others[others < 1e-9] = 1.0
    pairs.mean[units, units] /= others
    pairs.rms[units, units] /= np.sqrt(others)
    return pairs
