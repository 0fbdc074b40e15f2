"""Self-organizing maps for data known only by pairwise dissimilarities."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dsom._base.version import __version__ as __version__
from dsom._old_pickles import register_old_modules as _register_old_modules

if TYPE_CHECKING:
    from dsom import plot, quality
    from dsom._app.making import make_map
    from dsom._app.result import MapResult
    from dsom._grid import Grid
    from dsom._median import MedianSOM
    from dsom._methods import load
    from dsom._reading.matrices import read_matrix
    from dsom._relational import RelationalSOM

__all__ = [
    "Grid",
    "MapResult",
    "MedianSOM",
    "RelationalSOM",
    "load",
    "make_map",
    "plot",
    "quality",
    "read_matrix",
]

# Imported on first use, so that `dsom --help` is instant and training loads no plotting.
_HOMES = {
    "Grid": "_grid",
    "MapResult": "_app.result",
    "MedianSOM": "_median",
    "RelationalSOM": "_relational",
    "load": "_methods",
    "make_map": "_app.making",
    "read_matrix": "_reading.matrices",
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
