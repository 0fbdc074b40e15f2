"""Self-organizing maps for data known only by pairwise dissimilarities."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dsom._base.version import __version__ as __version__
from dsom._old_pickles import register_old_modules as _register_old_modules

if TYPE_CHECKING:
    from dsom import plot, quality
    from dsom._estimators import MedianSOM, RelationalSOM, load
    from dsom._grid import Grid
    from dsom._pipeline.make_map import make_map
    from dsom._pipeline.open_map import open_map
    from dsom._pipeline.result import MapResult
    from dsom._reading.datasets import read_matrix

__all__ = [
    "Grid",
    "MapResult",
    "MedianSOM",
    "RelationalSOM",
    "load",
    "make_map",
    "open_map",
    "plot",
    "quality",
    "read_matrix",
]

# Imported on first use, so that `dsom --help` is instant and training loads no plotting.
_HOMES = {
    "Grid": "_grid",
    "MapResult": "_pipeline.result",
    "MedianSOM": "_estimators",
    "RelationalSOM": "_estimators",
    "load": "_estimators",
    "make_map": "_pipeline.make_map",
    "open_map": "_pipeline.open_map",
    "read_matrix": "_reading.datasets",
}
_register_old_modules()


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"dsom.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"dsom.{name}")
    raise AttributeError(f"module 'dsom' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
