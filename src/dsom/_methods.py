"""Estimators from a method's name, from a fitted map, or from its file."""

import os
from collections.abc import Callable
from typing import Any

from dsom._median import MedianSOM
from dsom._model.file import load_map
from dsom._model.fitted import FittedMap
from dsom._relational import RelationalSOM


def make_estimator(method: str, **settings: Any) -> MedianSOM | RelationalSOM:
    if method == "relational":
        return RelationalSOM(**settings)
    return MedianSOM(refine={"median": False, "refined": True}[method], **settings)


def estimator_of(fitted: FittedMap, n_jobs: int | None = None) -> MedianSOM | RelationalSOM:
    som = RelationalSOM() if fitted.method == "relational" else MedianSOM()
    som.set_params(grid=fitted.grid, n_jobs=n_jobs, **fitted.settings)._map = fitted
    som.metric = getattr(fitted.metric, "function", None) or som.metric
    return som


def load(
    path: str | os.PathLike[str], metric: Callable[[Any, Any], Any] | None = None
) -> MedianSOM | RelationalSOM:
    """Read a map written by ``save`` or by ``dsom map``. The file cannot run code, so a function
    that compared the items must be passed again as ``metric`` before new ones can be placed."""
    return estimator_of(load_map(path, metric))
