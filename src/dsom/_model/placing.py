"""Place items on a fitted map.

A run of items comes as ``columns``: for each, its dissimilarities to the map's references.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from dsom._base.progress import progress
from dsom._base.team import Team, count_threads, row_chunks
from dsom._base.types import Floats, Indices, Reals
from dsom._data.comparing import precision
from dsom._data.copies import Copies, find_copies
from dsom._data.dataset import Items
from dsom._data.matrix import Matrix
from dsom._data.metrics.base import Batch
from dsom._data.validation import read_only
from dsom._kernels.matrix_scans import nearest_columns
from dsom._kernels.paper.sums import Terms
from dsom._model.fitted import FittedMap
from dsom._training.assignment import assign
from dsom._training.relational import Means, RelationalSteps, mixtures

_N_NEAREST = 8


class NearestUnits(NamedTuple):
    """[i, k]: item i's own unit, then the next nearest in order; and its distances to them."""

    units: Indices
    distances: Floats


class Placement(NamedTuple):
    units: Indices
    distances: Floats  # from each item to its unit
    nearest: NearestUnits | None = None


def place(
    fitted: FittedMap, content: Matrix | Items, needed: Indices, n_jobs: int | None,
    copies: Copies | None = None, nearest: bool = False,
) -> Placement:  # fmt: skip
    """``needed`` says which of a matrix's columns are the map's references. The ``nearest``
    units are found on request."""
    if isinstance(content, Matrix):
        return place_rows(fitted, content.values, needed, n_jobs, nearest)
    firsts, copy_of = copies or find_copies(content.values)
    units, distances, near = place_items(fitted, content.values, n_jobs, nearest, firsts)
    near = near and NearestUnits(near.units[copy_of], near.distances[copy_of])
    return Placement(units[copy_of], distances[copy_of], near)


def place_rows(
    fitted: FittedMap, rows: Reals, needed: Indices, n_jobs: int | None, nearest: bool = False
) -> Placement:
    """``needed`` says which entries of a row are those to the map's references."""
    return _place(fitted, (columns for _, columns in runs_of_rows(rows, needed)), n_jobs, nearest)


def place_items(
    fitted: FittedMap,
    batch: Batch,
    n_jobs: int | None,
    nearest: bool = False,
    only: Indices | None = None,
) -> Placement:
    def runs() -> Iterator[Reals]:
        for _, columns in runs_of_items(fitted, batch, n_jobs, only):
            yield columns
            advance(columns.shape[1])

    with progress("Placing", len(batch if only is None else only)) as advance:
        return _place(fitted, runs(), n_jobs, nearest)


def runs_of_items(
    fitted: FittedMap, batch: Batch, n_jobs: int | None, only: Indices | None = None
) -> Iterator[tuple[slice, Reals]]:
    metric, references = fitted.metric, fitted.reference_items
    assert metric is not None and references is not None
    dtype = np.float32 if fitted.sampling else precision(metric, fitted.n_items)
    step = metric.rows_per_call(references)
    for start in range(0, len(batch if only is None else only), step):
        run = slice(start, start + step)
        items = batch[run if only is None else only[run]]
        yield run, read_only(metric.between(references, items, dtype, n_jobs))


def runs_of_rows(
    rows: Reals, needed: Indices, only: Indices | None = None
) -> Iterator[tuple[slice, Reals]]:
    for run in row_chunks(len(rows if only is None else only), rows.shape[1]):
        # Rounding may leave tiny negatives, which the kernels cannot take.
        yield run, read_only(np.maximum(rows[run if only is None else only[run]].T[needed], 0))


def to_units(fitted: FittedMap, columns: Reals) -> Floats:
    """The dissimilarity from each unit (rows) to each column."""
    if (means := fitted.means) is None:
        return columns[_rows_of_units(fitted)].astype(np.float64)
    sums = _relational_steps(fitted, means, columns, Team(1)).sums[:, : columns.shape[1]]
    smoothed = mixtures(means.centres, fitted.weights, fitted.grid) @ sums
    return (smoothed - means.centres.offsets[:, None]) / means.factors.max()


def to_own_units(fitted: FittedMap, columns: Reals, units: Indices) -> Floats:
    if fitted.means is None:
        return columns[_rows_of_units(fitted)[units], np.arange(len(units))].astype(np.float64)
    return to_units(fitted, columns)[units, np.arange(len(units))]


def nearest_units(fitted: FittedMap, columns: Reals, units: Indices, team: Team) -> NearestUnits:
    """Of columns whose own ``units`` are known."""
    table = read_only(to_units(fitted, columns).T)
    others = nearest_columns(table, min(_N_NEAREST, table.shape[1]) - 1, units, team)
    found = np.column_stack([units, others])
    return NearestUnits(found, np.take_along_axis(table, found, axis=1))


def _place(
    fitted: FittedMap, runs: Iterable[Reals], n_jobs: int | None, nearest: bool
) -> Placement:
    units, distances = [np.empty(0, np.int64)], [np.empty(0)]
    shape = 0, min(_N_NEAREST, fitted.grid.n_units)
    near = [NearestUnits(np.empty(shape, np.int64), np.empty(shape))]
    with Team(count_threads(n_jobs)) as team:
        for columns in runs:
            units.append(_best_units(fitted, columns, team))
            distances.append(to_own_units(fitted, columns, units[-1]))
            near += [nearest_units(fitted, columns, units[-1], team)] if nearest else []
    joined = NearestUnits(*map(np.concatenate, zip(*near, strict=True))) if nearest else None
    return Placement(np.concatenate(units), np.concatenate(distances), joined)


def _best_units(fitted: FittedMap, columns: Reals, team: Team) -> Indices:
    if (means := fitted.means) is None:
        return assign(columns, _rows_of_units(fitted), fitted.topology.rings, team)
    return _relational_steps(fitted, means, columns, team).assign(means.centres)[0]


def _rows_of_units(fitted: FittedMap) -> Indices:
    return np.searchsorted(fitted.references, fitted.prototypes)


def _relational_steps(
    fitted: FittedMap, means: Means, columns: Reals, team: Team
) -> RelationalSteps:
    terms = Terms(columns, means.factors, means.whole)
    steps = RelationalSteps(terms, fitted.weights, fitted.topology, team)
    steps.update(means.centres.classes, means.centres.radius)
    return steps
