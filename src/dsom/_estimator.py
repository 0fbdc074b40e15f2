"""What the two estimators share: checking the arguments, and placing new items in chunks."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from numbers import Integral
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from dsom._conventions import Conventions
from dsom._errors import InputError
from dsom._frames import labelled_square, labelled_weights, match_columns
from dsom._grid import Grid, as_grid
from dsom._initial import as_generator, initial_prototypes
from dsom._memory import require_training_memory
from dsom._team import Team, count_threads, row_chunks
from dsom._topology import Topology, default_radius
from dsom._training import History, Observer
from dsom._types import Floats, Indices, Reals
from dsom._validation import (
    Dissimilarities,
    as_numbers,
    as_square,
    as_weights,
    check_entries,
    check_matrix,
    read_only,
)


class Job(NamedTuple):
    """Everything that training needs, checked."""

    data: Dissimilarities
    topology: Topology
    start: Indices
    radii: Floats
    rng: np.random.Generator
    team: Team
    observe: Observer


class Source(NamedTuple):
    """How the matrix came from a file, so that new items can be treated alike."""

    format: str | None = None  # "strings" or "fasta", if the items are texts
    texts: list[str] | None = None
    similarity: float | None = None


class SOM(Conventions, ABC):
    grid: Any
    n_iter: int
    radius: Any
    init: Any
    n_jobs: int | None
    random_state: Any

    labels_: Indices
    prototypes_: Indices
    grid_: Grid
    history_: History
    item_names_: list[str] | None
    n_features_in_: int
    _weights: Floats
    _between_units: Floats  # dissimilarity between any two units
    _source: Source
    _cached_topology: Topology | None

    def fit(self, d: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> Self:
        """Train the map.

        Parameters
        ----------
        d : array of shape (N, N), DataFrame, condensed vector, or what ``read_matrix`` returns
            Finite, non-negative and symmetric, with a zero diagonal. A contiguous float32 or
            float64 array, memory-mapped or not, is neither copied nor changed.
        y : ignored
        sample_weight : array of shape (N,), optional
            How many times each item counts.
        """
        return self._fit(d, sample_weight, lambda labels, prototypes: None)

    def fit_predict(
        self, d: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None
    ) -> Indices:
        """Train the map, and return each item's unit."""
        return self.fit(d, sample_weight=sample_weight).labels_

    def predict(self, d_new: ArrayLike) -> Indices:
        """The unit of each new item, from its dissimilarities to the training items, (n, N).

        If the map knows its items' names, a DataFrame's columns are matched to them.
        """
        with Team(count_threads(self.n_jobs)) as team:
            parts = [self._place(columns, team) for _, columns in self._chunks(d_new)]
        return np.concatenate([np.empty(0, np.int64), *parts])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted map to an ``.npz`` file, for :func:`dsom.load`."""
        from dsom._model_file import save

        self._require_fitted()
        save(self, path)

    def _fit(self, d: Any, sample_weight: Any, observe: Observer) -> Self:
        grid = as_grid(self.grid)
        radii, rng = self._schedule(grid), as_generator(self.random_state)
        self._check_settings()
        values, names = labelled_square(d)
        matrix = as_square(values)
        n_items = len(matrix)
        weights = as_weights(labelled_weights(sample_weight, names), n_items)
        require_training_memory(n_items, grid.n_units)
        with Team(count_threads(self.n_jobs)) as team:
            data = check_matrix(matrix, weights, team)
            if n_items < grid.n_units:
                raise InputError(
                    f"The grid has {grid.n_units} units, but the matrix has fewer items "
                    f"(n_samples={n_items}). Choose a smaller grid."
                )
            start = initial_prototypes(self.init, data.matrix, grid, rng)
            topology = Topology(grid)
            # A copy takes the results, so that an interrupted fit leaves an earlier one whole.
            fitted = type(self)(**self.get_params())
            fitted.grid_, fitted.item_names_, fitted.n_features_in_ = grid, names, n_items
            fitted._weights, fitted._source, fitted._cached_topology = weights, Source(), topology
            fitted._train(Job(data, topology, start, radii, rng, team, observe))
            if not data.exactly_symmetric:
                # Training read d[prototype, item], and `predict` reads d[item, prototype].
                fitted.labels_ = fitted.predict(matrix)
        vars(self).update(vars(fitted))
        return self

    def _schedule(self, grid: Grid) -> Floats:
        if not isinstance(self.n_iter, Integral) or self.n_iter < 1:
            raise InputError(f"n_iter must be a whole number, 1 or more; got {self.n_iter!r}.")
        try:
            first, last = map(float, default_radius(grid) if self.radius is None else self.radius)
        except (TypeError, ValueError):
            first = last = np.nan
        if not (0 < first < np.inf and 0 < last < np.inf):
            raise InputError(
                f"radius must be None or two positive numbers (first, last); got {self.radius!r}."
            )
        return np.geomspace(first, last, self.n_iter)

    @property
    def _topology(self) -> Topology:
        if self._cached_topology is None:
            self._cached_topology = Topology(self.grid_)
        return self._cached_topology

    def _chunks(self, d_new: Any) -> Iterator[tuple[slice, Reals]]:
        """Runs of new items, each as a column of its dissimilarities to the `_references`."""
        self._require_fitted()
        needed = self._references()
        matched = match_columns(d_new, self.item_names_, needed)
        rows = as_numbers(d_new, "The new rows")
        if rows.ndim != 2:
            raise InputError(
                f"Expected a row for each new item; got shape {rows.shape}. "
                f"Reshape your data with d[None, :] if it is a single item."
            )
        if matched is None and rows.shape[1] != self.n_features_in_:
            raise InputError(
                f"X has {rows.shape[1]} features, but {type(self).__name__} is expecting "
                f"{self.n_features_in_} features as input: a dissimilarity to each training item."
            )
        for chunk in row_chunks(*rows.shape):
            check_entries(rows[chunk], chunk.start)
            yield chunk, read_only(rows[chunk].T[needed if matched is None else matched])

    def _to_own_units(self, columns: Reals, units: Indices) -> Floats:
        return self._to_units(columns)[units, np.arange(len(units))]

    def _check_settings(self) -> None:
        """Refuse bad values of the arguments that only this estimator has."""

    @abstractmethod
    def _train(self, job: Job) -> None:
        """Set ``labels_``, ``prototypes_``, ``history_``, and what the methods below need."""

    @abstractmethod
    def _references(self) -> Indices:
        """The training items that a new item must be compared with."""

    @abstractmethod
    def _place(self, columns: Reals, team: Team) -> Indices:
        """The unit of each column of dissimilarities to the `_references`."""

    @abstractmethod
    def _to_units(self, columns: Reals) -> Floats:
        """The dissimilarity from each unit (rows) to each such column."""
