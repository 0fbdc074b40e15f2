"""The estimators' arguments, checked."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from dsom._base.errors import InputError
from dsom._base.types import Floats
from dsom._grid import Grid
from dsom._training.embedding.views import VIEWS
from dsom._training.paper import VARIANTS
from dsom._training.topology import default_radius

_MOST_EFFORT = 10_000


def check_view(view: Any) -> str:
    if not (isinstance(view, str) and view in VIEWS):
        raise InputError(f"view must be 'grid' or 'free'; got {view!r}.")
    return view


@dataclass(frozen=True, eq=False)
class Hyperparameters:
    """How to train. ``method`` is "median" or "relational"; the rest is as in `MedianSOM`."""

    method: str
    grid: Grid
    n_iter: int = 100
    radius: Any = None
    init: Any = "random"
    n_jobs: int | None = None
    random_state: Any = None
    variant: str = "fast"
    refine: bool = False
    metric: Any = "precomputed"
    effort: float = 1.0
    whole_matrix: bool = False
    view: str = "grid"

    def __post_init__(self) -> None:
        if not isinstance(self.n_iter, Integral) or self.n_iter < 1:
            raise InputError(f"n_iter must be a whole number, 1 or more; got {self.n_iter!r}.")
        if not all(0 < radius < np.inf for radius in self._first_and_last()):
            raise InputError(
                f"radius must be None or two positive numbers (first, last); got {self.radius!r}."
            )
        if self.variant not in VARIANTS:
            raise InputError(f"variant must be one of {', '.join(VARIANTS)}; got {self.variant!r}.")
        check_view(self.view)
        for name in ("refine", "whole_matrix"):
            if (value := getattr(self, name)) not in (True, False):
                raise InputError(f"{name} must be True or False; got {value!r}.")
        if not (isinstance(self.effort, Real) and 0 < float(self.effort) <= _MOST_EFFORT):
            raise InputError(
                f"effort must be above 0 and at most {_MOST_EFFORT:,}; got {self.effort!r}."
            )

    @property
    def is_the_papers(self) -> bool:
        return self.method == "median" and not self.refine

    def radii(self) -> Floats:
        return np.geomspace(*self._first_and_last(), self.n_iter)

    def settings(self) -> dict[str, Any]:
        """What a map remembers. The threads that suit this machine may not suit the next."""
        seed = self.random_state if isinstance(self.random_state, Integral) else None
        shared = {"n_iter": self.n_iter, "radius": self.radius, "init": self.init}
        if self.method == "median":
            shared |= {"variant": self.variant, "refine": self.refine}
            shared |= {"effort": self.effort, "whole_matrix": self.whole_matrix}
        metric = self.metric if isinstance(self.metric, str) else "function"
        return shared | {"random_state": seed, "metric": metric, "view": self.view}

    def _first_and_last(self) -> tuple[float, float]:
        given = default_radius(self.grid) if self.radius is None else self.radius
        try:
            first, last = map(float, given)
        except (TypeError, ValueError):
            return np.nan, np.nan
        return first, last
