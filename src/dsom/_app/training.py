"""From a data set and the options to a fitted map."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dsom._app.options import Options
from dsom._base.errors import InputError
from dsom._base.progress import progress
from dsom._base.types import Floats, Indices, Reals
from dsom._data.comparing import all_pairs
from dsom._data.dataset import Dataset, Items
from dsom._data.matrix import Matrix
from dsom._data.repeats import find_repeats
from dsom._grid import Grid
from dsom._model.fitted import FittedMap
from dsom._model.fitting import fit_matrix
from dsom._model.recipe import Recipe


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """The part of a data set to train on. Repeated items are one, named after the first."""

    dataset: Dataset
    rows: Indices
    weights: Floats
    n_jobs: int | None

    @cached_property
    def matrix(self) -> Reals:
        content = self.dataset.content
        if isinstance(content, Matrix):
            return content.values
        return all_pairs(content.metric, content.values[self.rows], self.n_jobs)


def training_set(dataset: Dataset, options: Options) -> TrainingSet:
    n_rows = len(dataset.labels)
    weights = np.ones(n_rows) if dataset.weights is None else dataset.weights
    if isinstance(dataset.content, Matrix):
        if options.sample is not None:
            raise InputError("This is a matrix, and --sample is for strings only.")
        return TrainingSet(dataset, np.arange(n_rows), weights, options.jobs)
    rows, copy_of = find_repeats(dataset.content.values)
    weights = np.bincount(copy_of, weights).astype(np.float64)
    if options.sample is not None and options.sample < len(rows):
        rng = np.random.default_rng(options.seed)
        chosen = np.sort(rng.choice(len(rows), options.sample, replace=False))
        rows, weights = rows[chosen], weights[chosen]
    return TrainingSet(dataset, rows, weights, options.jobs)


def train(part: TrainingSet, options: Options) -> FittedMap:
    dataset = part.dataset
    recipe = Recipe(
        "relational" if options.method == "relational" else "median",
        choose_grid(options, len(part.rows)),
        n_iter=options.iterations,
        init=options.init,
        n_jobs=options.jobs,
        random_state=options.seed,
        refine=options.method == "refined",
    )
    matrix = part.matrix
    with progress("Training", options.iterations) as bar:
        fitted = fit_matrix(matrix, part.weights, recipe, lambda *_: bar.update(), dataset.checked)
    names = [dataset.labels[row] for row in part.rows]
    fitted = replace(fitted, item_names=names, reading=dataset.reading)
    if not isinstance(items := dataset.content, Items):
        return fitted
    references = items.values[part.rows[fitted.references]]
    return replace(fitted, metric=items.metric, reference_items=references)


def choose_grid(options: Options, n_items: int) -> Grid:
    grid = options.grid
    if not isinstance(grid, Grid):
        make = Grid.hexagonal if options.shape == "hexagonal" else Grid.rectangular
        rows, cols = _default_size(n_items, options.toroidal) if grid is None else _size(grid)
        grid = make(rows, cols, options.toroidal)
    if grid.n_units > n_items:
        raise InputError(
            f"The grid has {grid.n_units:,} units, but there are only {n_items:,} distinct items "
            f"to train on. Choose a smaller --grid."
        )
    if options.clusters not in (None, "auto") and options.clusters > grid.n_units:
        raise InputError(f"--clusters {options.clusters} is more than the {grid.n_units} units.")
    return grid


def _default_size(n_items: int, toroidal: bool) -> tuple[int, int]:
    # 5√N units is the usual rule; on small data it would leave too few items to a unit.
    side = math.sqrt(min(5 * math.sqrt(n_items), n_items / 8))
    rows = cols = max(round(side), 3 if n_items >= 18 else 2 if n_items >= 4 else 1)
    rows += toroidal and rows > 1 and rows % 2
    return rows, n_items if rows == 1 else cols


def _size(given: object) -> tuple[int, int]:
    if isinstance(given, tuple | list) and len(given) == 2:
        return given[0], given[1]
    if size := re.fullmatch(r"(\d{1,9})\s*[xX×]\s*(\d{1,9})", str(given).strip()):
        return int(size[1]), int(size[2])
    raise InputError(f"--grid takes ROWSxCOLS, such as 10x10; got {given!r}.")
