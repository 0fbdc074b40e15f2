"""What the options mean for training: the items, the grid and the hyperparameters."""

import math
import re
from dataclasses import replace

import numpy as np

from dsom._base.errors import InputError
from dsom._data.dataset import Dataset, Items
from dsom._grid import Grid
from dsom._model.hyperparameters import Hyperparameters
from dsom._model.training_set import TrainingSet, training_set
from dsom._pipeline.options import Options


def plan_training(dataset: Dataset, options: Options) -> tuple[TrainingSet, Hyperparameters]:
    if options.method == "median" and isinstance(content := dataset.content, Items):
        metric, values = content.metric.as_released(), content.values
        if metric is not content.metric and metric.name == "seuclidean":  # the kernel's are scaled
            values = metric.encode(dataset.given, dataset.notation)
        dataset = replace(dataset, content=Items(values, content.labels, metric))
    may_stream = options.method == "refined" and not options.whole_matrix
    part = training_set(dataset, may_stream, options.jobs, sample=options.sample, seed=options.seed)
    # Rows with few values may be equal without being copies, so each counts for the grid's size.
    sparse = (part.without_incomplete(1) if options.sample is None else part).incomplete
    n_counted = len(part.chosen) + int(np.isin(part.copies.copy_of, sparse).sum()) - len(sparse)
    # Placing costs N × M, so without a matrix the grid stops growing with the data.
    grid = _choose_grid(
        options, len(part.chosen), min(n_counted, 50_000) if part.streams else n_counted
    )
    return part.without_incomplete(grid.n_units), Hyperparameters(
        "relational" if options.method == "relational" else "median",
        grid,
        n_iter=options.iterations,
        init=options.init,
        n_jobs=options.jobs,
        random_state=options.seed,
        refine=options.method == "refined",
        metric=options.metric or "precomputed",
        effort=options.effort,
        whole_matrix=options.whole_matrix,
    )


def _choose_grid(options: Options, n_items: int, n_counted: int) -> Grid:
    grid = options.grid
    if not isinstance(grid, Grid):
        make = Grid.hexagonal if options.shape == "hexagonal" else Grid.rectangular
        rows, cols = (
            _default_size(min(n_counted, 2 * n_items), options.toroidal)
            if grid is None
            else _size(grid)
        )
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
