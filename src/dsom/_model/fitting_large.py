"""A refined map of more items than a matrix can hold."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsom._base.memory import require_memory, training_bytes
from dsom._base.progress import progress
from dsom._base.team import Team, count_threads
from dsom._base.types import Floats, Indices
from dsom._data.comparing import all_pairs, say_expected_time
from dsom._data.metrics.base import Batch, Metric
from dsom._data.validation import check_matrix, read_only
from dsom._kernels.arrangement import count_bonds
from dsom._kernels.swaps import Bargain, Links, Medoids
from dsom._model.fitted import FittedMap, Sampling
from dsom._model.fitting import fence, steps_for
from dsom._model.placing import Placement
from dsom._model.recipe import Recipe
from dsom._training.arrangement import Arranger, strain_of
from dsom._training.classes import ClassPairs, class_pairs, class_shares
from dsom._training.initial import as_generator, given_prototypes, initial_prototypes
from dsom._training.links import link, no_links
from dsom._training.loop import History, Job, Observer, train
from dsom._training.ranks import RankedPairs, layout, rank_pairs
from dsom._training.refinement import good_classes, objective, price_of_order
from dsom._training.sampling import Sample, draw, hold_out, including, sizes_for, stratified
from dsom._training.streaming import Stream
from dsom._training.topology import Topology

_MOST_GIVEN_FOR_ORDER = 1.002


class _Members(NamedTuple):
    """What the matrix of a few members of each class says of the large scale."""

    labels: Indices
    pairs: ClassPairs
    ranked: RankedPairs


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
        n_pairs = sizes.n_pairs(n_units) + len(items) * n_units
        say_expected_time(self._metric, items, n_pairs, recipe.n_jobs)
        judges = including(draw(self._usable, sizes.judges, self._rng), self._given)
        prototypes, history = self._start(draw(judges, sizes.starters, self._rng), observe)
        shares, batch = judges.weights / judges.weights.sum(), items[judges.rows]
        with progress("Improving", sizes.streamed_pairs(n_units)) as bar:
            prototypes = np.searchsorted(judges.rows, prototypes)
            where = self._topology, self._team, bar.update
            stream = Stream(batch, shares, self._metric, prototypes, *where)
            self._improve(stream, batch)
        medoids, few = stream.medoids, self._few_of_each(stream.medoids, batch)
        fidelity = layout(few.ranked, few.labels, self._topology)
        return FittedMap(
            recipe.grid,
            recipe.settings(),
            medoids.labels,
            stream.prototypes,
            judges.weights * self._scale,
            stream.to_units[stream.prototypes].astype(np.float64),
            history,
            few.pairs,
            objective(medoids.totals[0], medoids.totals[1], fidelity)[0],
            fence(medoids.nearest),
            metric=self._metric,
            reference_items=batch[np.unique(stream.prototypes)],
            sampling=Sampling(judges.rows, self._held_out),
        )

    def _start(self, starters: Sample, observe: Observer) -> tuple[Indices, History]:
        recipe, starters = self._recipe, including(starters, self._given)
        matrix = all_pairs(self._metric, self._items[starters.rows], recipe.n_jobs)
        data = check_matrix(matrix, starters.weights * self._scale, self._team)
        init = np.searchsorted(starters.rows, self._given) if len(self._given) else recipe.init
        start = initial_prototypes(init, data.matrix, recipe.grid, self._rng)
        job = Job(data, self._topology, start, recipe.radii(), self._rng, self._team, observe)
        prototypes, history = train(steps_for(job, recipe.variant), job)
        return starters.rows[good_classes(prototypes, job)], history

    def _improve(self, stream: Stream, judges: Batch) -> None:
        """As refinement does: good classes, a place for each, and swaps that mind the grid."""
        shares, unlinked = stream.medoids.shares, no_links(len(judges))
        offered = draw(Sample(np.arange(len(judges)), shares), self._sizes.candidates, self._rng)
        for _ in range(self._sizes.passes):
            stream.offer(self._rng.permutation(offered.rows), Bargain(unlinked, 0.0, 0.0))
        stands_for = np.bincount(offered.rows, offered.weights, len(judges)).astype(np.float64)
        links = link(stream.nearest, stands_for, strain_of(self._topology.grid))
        stream.rearrange(self._arrangement(stream.medoids, judges, links), links)
        runners_up = np.argsort(stream.shortfalls, kind="stable")[: self._sizes.runners_up]
        limit = stream.medoids.totals[0] * _MOST_GIVEN_FOR_ORDER
        bargain = Bargain(links, price_of_order(stream.medoids), limit)
        stream.offer(self._rng.permutation(runners_up), bargain)
        stream.rearrange(np.arange(self._topology.n_units), links)

    def _arrangement(self, medoids: Medoids, judges: Batch, links: Links) -> Indices:
        topology, n_units = self._topology, self._topology.n_units
        few, bonds = self._few_of_each(medoids, judges), np.zeros((n_units, n_units), np.float32)
        count_bonds(medoids.labels, links, bonds)

        def score(order: Indices) -> tuple[float, float]:
            stretched = (bonds[np.ix_(order, order)] * links.strain).sum(dtype=np.float64) / 2
            fidelity = layout(few.ranked, np.argsort(order)[few.labels], topology)
            return objective(medoids.totals[0], stretched, fidelity)

        sizes = np.bincount(medoids.labels, medoids.shares, n_units).astype(np.float64)
        contrasts = few.ranked.standardised(few.pairs.mean)
        arranger = Arranger(topology, links.strain, bonds, contrasts, sizes)
        return min(arranger.begin(self._rng, self._team)(), key=score)

    def _few_of_each(self, medoids: Medoids, judges: Batch) -> _Members:
        n_units, team = self._topology.n_units, self._team
        each = max(2, self._sizes.starters // n_units)
        rows, weights = stratified(medoids.labels, class_shares(medoids.shares), each, self._rng)
        matrix, labels = (
            read_only(all_pairs(self._metric, judges[rows], team.size)),
            medoids.labels[rows],
        )
        pairs = _without_self_pairs(
            class_pairs(matrix, labels, weights, n_units, team), labels, weights
        )
        return _Members(labels, pairs, rank_pairs(matrix, weights, 50_000, seed=1))


def _without_self_pairs(pairs: ClassPairs, labels: Indices, weights: Floats) -> ClassPairs:
    """In a few members an item often meets itself, and in a large class hardly ever."""
    units = np.unique(labels)
    shares = weights / np.bincount(labels, weights)[labels]
    others = 1 - np.bincount(labels, shares**2)[units]
    others[others < 1e-9] = 1.0
    pairs.mean[units, units] /= others
    pairs.rms[units, units] /= np.sqrt(others)
    return pairs
