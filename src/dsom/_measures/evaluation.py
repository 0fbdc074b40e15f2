"""A map with the data to measure it on: all of it, or items that training did not use."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsom._base.team import Team, row_chunks
from dsom._base.types import Floats, Indices, Reals
from dsom._data.comparing import all_pairs, precision
from dsom._data.dataset import Items
from dsom._data.metrics.base import Batch
from dsom._data.validation import read_only, typical_entry, weighted_mean
from dsom._measures import quality as measures
from dsom._model.fitted import FittedMap
from dsom._model.matching import rows_counted
from dsom._model.placing import (
    NearestUnits,
    nearest_units,
    place_items,
    runs_of_items,
    runs_of_rows,
    to_own_units,
    to_units,
)
from dsom._model.training_set import TrainingSet
from dsom._training.embedding.views import VIEWS
from dsom._training.layout import RankedPairs, rank_pairs
from dsom._training.refine.sampling import MOST_HELD_OUT, MOST_IN_A_MATRIX

# Neighbours are sought among at most this many items, so that measuring does not grow with N.
MOST_SEARCHED = 100_000
_MOST_MEMBERS = 64
_LEAST_HELD_OUT, _MOST_VERIFIED = 30, 4000
# Of a file with few decimals, or of a function that multiplies matrices in float32.
_ROUNDING = 5e-3


def evaluation_of(
    fitted: FittedMap, part: TrainingSet, largest_matrix: float = np.inf
) -> "Evaluation":
    """On the items that are not incomplete."""
    content, rng = part.dataset.content, np.random.default_rng(0)
    complete = np.delete(np.arange(len(part.totals)), part.incomplete)
    firsts, chosen = part.copies.firsts[complete], np.searchsorted(complete, part.chosen)
    exact = not (fitted.sampling or part.is_a_sample) and len(firsts) <= largest_matrix
    if exact or not isinstance(content, Items):
        return Evaluation(fitted, part.matrix, part.n_jobs, part.rows)
    rows = np.delete(np.arange(len(firsts)), chosen)
    if fitted.sampling:
        rows = chosen[fitted.sampling.held_out]
    elif len(rows) < _LEAST_HELD_OUT:  # training saw nearly everything, so measure on any
        rows = np.sort(
            rng.permutation(len(firsts))[
                : MOST_HELD_OUT if len(firsts) > MOST_IN_A_MATRIX else None
            ]
        )
    else:
        # Whoever samples few items has a costly metric, so measuring keeps in proportion.
        count = min(len(rows), int(np.clip(len(part.chosen) // 4, 100, MOST_HELD_OUT)))
        rows = np.sort(rng.choice(rows, count, replace=False))
    known = rows_counted(fitted, len(content.values), "in this data")
    distances = None if known.distances is None else known.distances[firsts]
    items, units = content.values, known.units[firsts]
    return HeldOutEvaluation(
        fitted, items, firsts, units, part.totals[complete], rows, part.n_jobs, distances
    )


def is_training_data(fitted: FittedMap, part: TrainingSet) -> bool:
    """Whether the prototypes are as far apart as the map says, and the items nearest to their
    own units. That needs no checksum, which old files lack and rounding would change."""
    content, between = part.dataset.content, fitted.between_units
    some = np.arange(0, fitted.n_items, 1 + fitted.n_items // _MOST_VERIFIED)
    items = np.append(fitted.prototypes, some)
    if isinstance(content, Items):
        runs = runs_of_items(fitted, content.values[part.rows[items]], part.n_jobs)
    else:
        runs = runs_of_rows(content.values, fitted.references, items)
    found = np.hstack([to_units(fitted, columns) for _, columns in runs])
    own = found[fitted.labels[items], np.arange(len(items))]
    slack = _ROUNDING * typical_entry(found)
    as_far = fitted.means or np.allclose(found[:, : len(between)], between, _ROUNDING, slack)
    return bool(as_far and (own <= found.min(axis=0) + _ROUNDING * np.abs(own) + slack).all())


class Neighbourhoods(NamedTuple):
    units: Indices  # [i, k]: of each item's nearest
    recall: list[float]  # of each view
    trustworthiness: list[float]


class Evaluation:
    """Exact measures, from the training matrix. ``rows`` are the items measured on, ``searched``
    those among which neighbours are sought, and ``input_rows`` the rows of all in the input."""

    def __init__(
        self, fitted: FittedMap, matrix: Reals, n_jobs: int | None, input_rows: Indices
    ) -> None:
        self.fitted, self.matrix, self._n_jobs = fitted, matrix, n_jobs
        self.rows = self.searched = np.arange(fitted.n_items)
        self.input_rows, self._units = input_rows, fitted.labels
        self.labels, self.weights = fitted.labels, fitted.weights

    def quantization_error(self) -> float:
        own = [to_own_units(self.fitted, run, self.labels[part]) for part, run in self._runs()]
        return weighted_mean(np.concatenate(own), self.weights)

    def medoid_error(self) -> float:
        return measures.medoid_error(self.matrix, self.labels, self.weights)

    def topographic_error(self) -> float:
        shares = [
            measures.topographic_errors(self.fitted, run, self.labels[part])
            for part, run in self._runs()
        ]
        return weighted_mean(np.concatenate(shares), self.weights)

    def neighbourhoods(self, count: int, views: Sequence[str] = ()) -> Neighbourhoods:
        """One pass over each item's dissimilarities, which may be costly to compute."""
        units, scores = [], []
        places = {n: [self._places(n, rows) for rows in (self.rows, self.searched)] for n in views}
        every = 1 + (len(self.rows) - 1) // _MOST_VERIFIED  # ranking costs ten passes over a row
        for run, block, selves in self._to_searched():
            found = measures.nearest(block, count, self._n_jobs, selves)
            units.append(self._units[self.searched[found]])
            some = slice(-run.start % every, None, every)
            scores.append([
                measures.dot_ranks(
                    read_only(block[some]), selves[some].copy(), own[run][some],
                    searched, self.fitted.view(name), self._n_jobs,
                )
                for name, (own, searched) in places.items()
            ])  # fmt: skip
        weights = self.weights[::every] if self.weights[::every].any() else None
        means = [
            np.average(np.concatenate(parts), 0, weights) for parts in zip(*scores, strict=True)
        ]
        return Neighbourhoods(np.concatenate(units), *np.reshape(means, (-1, 2)).T.tolist())

    def layout_of(self, view: str) -> float:
        places = self._places(view, self.rows)
        return measures.layout_of_places(self.pairs, places, self.fitted.view(view))

    def nearest_units(self) -> NearestUnits:
        runs = (
            nearest_units(self.fitted, run, self.labels[part], Team(1))
            for part, run in self._runs()
        )
        return NearestUnits(*map(np.concatenate, zip(*runs, strict=True)))

    def _places(self, view: str, items: Indices) -> Floats:
        assert self.fitted.embedding and self.fitted.embedding.places is not None
        return self.fitted.embedding.places[VIEWS.index(view), self.input_rows[items]]

    def _to_searched(self) -> Iterator[tuple[slice, Reals, Indices]]:
        """Runs of rows, their dissimilarities to the searched items, and which of those each is."""
        matrix = self.matrix.T if self.matrix.flags.f_contiguous else self.matrix
        return ((run, read_only(matrix[run]), self.rows[run]) for run in row_chunks(*matrix.shape))

    @cached_property
    def pairs(self) -> RankedPairs:
        return rank_pairs(self.matrix, self.weights)

    def _runs(self) -> Iterator[tuple[slice, Reals]]:
        return runs_of_rows(self.matrix, self.fitted.references)


class HeldOutEvaluation(Evaluation):
    """Estimates from some ``rows`` of the items at ``input_rows``. Only the quantisation error is
    over all; for it they are placed, unless their ``distances`` to their units are given."""

    def __init__(
        self,
        fitted: FittedMap,
        items: Batch,
        input_rows: Indices,
        units: Indices,
        weights: Floats,
        rows: Indices,
        n_jobs: int | None,
        distances: Floats | None = None,
    ) -> None:
        assert fitted.metric is not None
        self.fitted, self.rows, self._n_jobs = fitted, rows, n_jobs
        self._items, self._metric, self._all_weights = items, fitted.metric, weights
        self.input_rows, self._units, self._distances = input_rows, units, distances
        self.labels = units[rows]
        self.weights = weights[rows] if weights[rows].any() else np.ones(len(rows))
        self.matrix = all_pairs(self._metric, self._batch(rows), n_jobs)
        self.searched = np.arange(len(units))
        if len(units) > MOST_SEARCHED:
            self.searched = np.sort(
                np.random.default_rng(0).choice(len(units), MOST_SEARCHED, replace=False)
            )

    def quantization_error(self) -> float:
        if self._distances is None:
            self._distances = place_items(
                self.fitted, self._items, self._n_jobs, only=self.input_rows
            ).distances
        return weighted_mean(self._distances, self._all_weights)

    def medoid_error(self) -> float:
        """With each unit's medoid chosen among a few other members; at most a prototype's error."""
        others = np.random.default_rng(0).permutation(np.setdiff1d(self.searched, self.rows))
        units, own = self._units[others], np.empty(len(self.rows))
        for unit in np.unique(self.labels):
            measured = self.labels == unit
            members = others[units == unit][:_MOST_MEMBERS]
            members = members if len(members) else self.rows[measured][:_MOST_MEMBERS]
            sums = (self._compare(members, members) * self._all_weights[members]).sum(axis=1)
            own[measured] = self._compare(members[[sums.argmin()]], self.rows[measured])[0]
        estimate = weighted_mean(own, self.weights)
        return estimate if self.fitted.means else min(estimate, self.quantization_error())

    def _to_searched(self) -> Iterator[tuple[slice, Reals, Indices]]:
        places = np.searchsorted(self.searched, self.rows)
        selves = np.where(self.searched.take(places, mode="clip") == self.rows, places, -1)
        searched, dtype = self._batch(self.searched), precision(self._metric, self.fitted.n_items)
        step, compare = self._metric.rows_per_call(searched), self._metric.against(searched)
        for run in (slice(start, start + step) for start in range(0, len(self.rows), step)):
            block = read_only(compare(self._batch(self.rows[run]), dtype, self._n_jobs))
            yield run, block, selves[run]

    def _runs(self) -> Iterator[tuple[slice, Reals]]:
        return runs_of_items(self.fitted, self._batch(self.rows), self._n_jobs)

    def _compare(self, rows: Indices, columns: Indices) -> Reals:
        dtype, items = (
            precision(self._metric, self.fitted.n_items),
            map(self._batch, (rows, columns)),
        )
        return read_only(self._metric.between(next(items), next(items), dtype, self._n_jobs))

    def _batch(self, items: Indices) -> Batch:
        rows = self.input_rows[items]
        every = len(rows) == len(self._items) and (np.diff(rows) == 1).all()
        return self._items if every else self._items[rows]
