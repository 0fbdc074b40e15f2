"""The Dissimilarity (Median) Self-Organizing Map."""

import warnings
from typing import Any

import numpy as np

from dsom._errors import InputError
from dsom._estimator import SOM, Job
from dsom._fast import FastSteps, assign
from dsom._grid import Grid
from dsom._team import Team
from dsom._training import Steps, train
from dsom._types import Floats, Indices, Reals
from dsom._variants import PAPER_VARIANTS, PaperSteps

VARIANTS = (*PAPER_VARIANTS, "fast")


class MedianSOM(SOM):
    """A self-organizing map whose prototypes are items.

    Parameters
    ----------
    grid : Grid or (rows, cols)
        A pair means a hexagonal grid.
    variant : str
        How prototypes are searched for; the map is the same for all. ``"fast"`` is the one to
        use. The paper's, on one thread, are ``"naive"``, ``"partial_sums"``, ``"early_stopping"``,
        ``"bb_single"``, ``"bb_full"``, ``"bb_short"``, ``"bb_ordered"`` and ``"bb_memo"``.
    n_iter : int
        Iterations.
    radius : (first, last), optional
        The neighbourhood radius T, which falls geometrically. By default from half the grid's
        diameter, at least 1, to 0.25.
    init : "random", "mds" or M item numbers
        The first prototypes: distinct random items, items spread as classical scaling lays them
        out, or those given.
    refine : bool
        Afterwards swap and rearrange the prototypes, for a closer fit and better order.
    n_jobs : int, optional
        Threads; by default all usable cores. It never changes the result.
    random_state : int or NumPy generator, optional
        Seeds the random start and the refinement.

    Attributes
    ----------
    labels_ : ndarray of shape (N,)
        Each item's unit.
    prototypes_ : ndarray of shape (M,)
        Each unit's prototype, as an item number.
    grid_ : Grid
    history_ : dict of ndarrays of shape (n_iter,)
        ``radius``; ``energy``, the sum of the units' S; ``moved``, the items that changed unit;
        ``sums``, the S evaluated; ``neighbours``, those consulted on ties, per item.
    item_names_ : list of str or None
        The labels of a DataFrame or a file.
    """

    def __init__(
        self,
        grid: Grid | tuple[int, int] = (10, 10),
        variant: str = "fast",
        n_iter: int = 100,
        radius: tuple[float, float] | None = None,
        init: Any = "random",
        refine: bool = False,
        n_jobs: int | None = None,
        random_state: Any = None,
    ) -> None:
        self.grid = grid
        self.variant = variant
        self.n_iter = n_iter
        self.radius = radius
        self.init = init
        self.refine = refine
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _check_settings(self) -> None:
        if self.variant not in VARIANTS:
            raise InputError(f"variant must be one of {', '.join(VARIANTS)}; got {self.variant!r}.")
        if self.refine not in (True, False):
            raise InputError(f"refine must be True or False; got {self.refine!r}.")

    def _train(self, job: Job) -> None:
        data, topology = job.data, job.topology
        steps: Steps
        if self.variant == "fast":
            steps = FastSteps(data.terms, topology, job.team)
        else:
            steps = PaperSteps(PAPER_VARIANTS[self.variant], data.terms, topology, Team(1))
        prototypes, self.history_ = train(steps, data, job.start, job.radii, job.observe)
        labels, _ = steps.assign(prototypes)
        del steps
        if self.refine:
            from dsom._refinement import refine

            prototypes, labels = refine(prototypes, job)
        else:
            _warn_of_collapse(prototypes, labels, data.matrix)
        self.prototypes_, self.labels_ = prototypes, labels
        self._between_units = data.matrix[np.ix_(prototypes, prototypes)].astype(np.float64)

    def _references(self) -> Indices:
        return np.unique(self.prototypes_)

    def _rows_of_units(self) -> Indices:
        return np.searchsorted(self._references(), self.prototypes_)

    def _place(self, columns: Reals, team: Team) -> Indices:
        return assign(columns, self._rows_of_units(), self._topology.rings, team)[0]

    def _to_units(self, columns: Reals) -> Floats:
        return columns[self._rows_of_units()].astype(np.float64)

    def _to_own_units(self, columns: Reals, units: Indices) -> Floats:
        return columns[self._rows_of_units()[units], np.arange(len(units))].astype(np.float64)


def _warn_of_collapse(prototypes: Indices, labels: Indices, matrix: Reals) -> None:
    """If a wide radius gives every unit the same prototype, no later iteration can part them."""
    used = len(np.unique(labels))
    if 10 * used < len(prototypes) and matrix[prototypes[labels], np.arange(len(labels))].any():
        warnings.warn(
            f"The map collapsed onto {used} of its {len(prototypes)} units, as the paper's "
            f"algorithm can. Refine it, or try another seed or a smaller first radius.",
            stacklevel=5,
        )
