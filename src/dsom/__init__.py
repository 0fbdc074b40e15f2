"""Self-organizing maps for data known only by pairwise dissimilarities."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dsom import plot, quality
    from dsom._grid import Grid
    from dsom._median import MedianSOM
    from dsom._model_file import load
    from dsom._reading import read_matrix
    from dsom._relational import RelationalSOM

__version__ = "0.1.0"
__all__ = ["Grid", "MedianSOM", "RelationalSOM", "load", "plot", "quality", "read_matrix"]

# Imported on first use, so that `dsom --help` is instant and training loads no plotting.
_HOMES = {
    "Grid": "_grid",
    "MedianSOM": "_median",
    "RelationalSOM": "_relational",
    "load": "_model_file",
    "read_matrix": "_reading",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"dsom.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"dsom.{name}")
    raise AttributeError(f"module 'dsom' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
