"""Estimators from a method's name, from a fitted map, or from its file."""

import os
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
    return som


def load(path: str | os.PathLike[str]) -> MedianSOM | RelationalSOM:
    """Read a map written by ``save`` or by ``dsom map``. The file cannot run code."""
    return estimator_of(load_map(path))
