"""From a user's file to a fitted map."""

import math
import re
from dataclasses import dataclass

import numpy as np

from dsom._errors import InputError
from dsom._estimator import SOM, Source
from dsom._grid import Grid
from dsom._matrix import Matrix
from dsom._methods import make_estimator
from dsom._progress import progress
from dsom._reading.cleaning import Repairs
from dsom._reading.contents import Strings
from dsom._reading.detection import read_items
from dsom._settings import Settings
from dsom._strings import string_matrix
from dsom._types import Floats, Reals


@dataclass(frozen=True)
class Items:
    """Every item of the file, and the part of them to train on."""

    whole: Matrix | Strings
    grid: Grid
    matrix: Reals
    names: list[str]
    weights: Floats | None = None
    texts: list[str] | None = None


def load_items(settings: Settings) -> Items:
    repairs = Repairs(settings.similarity, settings.symmetrize, settings.missing)
    whole = read_items(settings.input, settings.format, repairs)
    if isinstance(whole, Matrix):
        if settings.sample is not None:
            raise InputError(f"{settings.input} is a matrix, and --sample is for strings only.")
        return Items(whole, _choose_grid(settings, len(whole.labels)), whole.values, whole.labels)
    # Repeated strings become one item, named after the first, with their number as its weight.
    firsts: dict[str, int] = {}
    first_of_row = [firsts.setdefault(text, row) for row, text in enumerate(whole.texts)]
    rows, counts = np.unique(first_of_row, return_counts=True)
    if settings.sample is not None and settings.sample < len(rows):
        rng = np.random.default_rng(settings.seed)
        chosen = np.sort(rng.choice(len(rows), settings.sample, replace=False))
        rows, counts = rows[chosen], counts[chosen]
    grid = _choose_grid(settings, len(rows))
    texts, names = ([values[row] for row in rows] for values in (whole.texts, whole.labels))
    return Items(
        whole, grid, string_matrix(texts, settings.jobs), names, counts.astype(float), texts
    )


def train_map(items: Items, settings: Settings) -> SOM:
    som = make_estimator(
        settings.method,
        grid=items.grid,
        n_iter=settings.iterations,
        init=settings.init,
        n_jobs=settings.jobs,
        random_state=settings.seed,
    )
    with progress("Training", settings.iterations) as bar:
        som._fit(items.matrix, items.weights, lambda labels, prototypes: bar.update())
    som.item_names_ = items.names
    strings = items.whole.format if isinstance(items.whole, Strings) else None
    som._source = Source(strings, items.texts, settings.similarity)
    return som


def _choose_grid(settings: Settings, n_items: int) -> Grid:
    if settings.grid is None:
        # 5√N units is the usual rule; on small data it would leave too few items to a unit.
        side = math.sqrt(min(5 * math.sqrt(n_items), n_items / 8))
        rows = cols = max(round(side), 3 if n_items >= 18 else 2 if n_items >= 4 else 1)
        rows += settings.toroidal and rows > 1 and rows % 2
        cols = n_items if rows == 1 else cols
    elif size := re.fullmatch(r"(\d{1,9})\s*[xX×]\s*(\d{1,9})", settings.grid.strip()):
        rows, cols = int(size[1]), int(size[2])
    else:
        raise InputError(f"--grid takes ROWSxCOLS, such as 10x10; got {settings.grid!r}.")
    if rows * cols > n_items:
        raise InputError(
            f"{settings.input}: A {rows}x{cols} grid has {rows * cols:,} units, but there are only "
            f"{n_items:,} distinct items to train on. Choose a smaller --grid."
        )
    if settings.clusters is not None and settings.clusters > rows * cols:
        raise InputError(f"--clusters {settings.clusters} is more than the {rows * cols} units.")
    make = Grid.hexagonal if settings.shape == "hexagonal" else Grid.rectangular
    return make(rows, cols, settings.toroidal)
