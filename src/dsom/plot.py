"""Pictures of a fitted map.

Each function draws on the ``ax`` it is given, or on a new figure of a fitting size, and returns it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from dsom import quality
from dsom._base.errors import InputError
from dsom._estimator import SOM, fitted_map
from dsom._views.drawing import draw_units, figure_size, new_axes
from dsom._views.layers import Layer, cluster_layer, count_layer, metadata_layer, u_matrix_layer

__all__ = ["counts", "metadata", "prototypes", "super_clusters", "training_curve", "u_matrix"]


def prototypes(som: SOM, labels: Sequence[Any] | None = None, ax: Axes | None = None) -> Axes:
    """Write each unit's prototype on it, over its count. Empty units stay blank.

    ``labels`` names all N items; by default the map's own names, or else the item numbers.
    """
    sizes = fitted_map(som).sizes
    names = list((som.item_names_ or range(len(som.labels_))) if labels is None else labels)
    _check_length(som, names, "labels")
    written = [str(names[k]) if n else "" for k, n in zip(som.prototypes_, sizes, strict=True)]
    return _draw(som, count_layer(sizes), ax, written)


def counts(som: SOM, ax: Axes | None = None) -> Axes:
    """How many items each unit holds, by weight."""
    layer = count_layer(fitted_map(som).sizes)
    return _draw(som, layer, ax, layer.values)


def u_matrix(som: SOM, ax: Axes | None = None) -> Axes:
    """Each unit's mean dissimilarity to its neighbours. Light ridges part clusters."""
    return _draw(som, u_matrix_layer(quality.u_matrix(som)), ax)


def super_clusters(som: SOM, n_clusters: int, ax: Axes | None = None) -> Axes:
    """The groups of :func:`dsom.quality.super_clusters`, coloured and numbered."""
    layer = cluster_layer(quality.super_clusters(som, n_clusters))
    return _draw(som, layer, ax, layer.values)


def metadata(som: SOM, values: Any, ax: Axes | None = None) -> Axes:
    """Colour by one value for each item: a unit's mean of numbers, or its commonest category.

    A Series whose index holds the map's item names is matched by name.
    """
    fitted_map(som)
    column = pd.Series(values)
    names = column.index.astype(str)
    by_position = column.index.equals(pd.RangeIndex(len(som.labels_)))
    if (
        som.item_names_
        and not by_position
        and names.is_unique
        and names.isin(som.item_names_).any()
    ):
        column = column.set_axis(names).reindex(som.item_names_)
    _check_length(som, column, "values")
    title = "Value" if column.name is None else str(column.name)
    return _draw(som, metadata_layer(title, column, som.labels_, som.grid_.n_units), ax)


def training_curve(som: SOM, ax: Axes | None = None) -> Axes:
    """The energy and the items moved at each iteration, each over its own largest value."""
    history = fitted_map(som).history
    ax = ax or new_axes((6, 4))
    for name, label, colour in (
        ("energy", "Energy", "#332288"),
        ("moved", "Items moved", "#cc6677"),
    ):
        values = history[name]
        largest = np.abs(values).max()
        iterations = np.arange(1, len(values) + 1)
        ax.plot(iterations, values / (largest or 1), color=colour, label=f"{label} / {largest:.4g}")
    ax.set(xlabel="Iteration", ylabel="Share of the largest value")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    return ax


def _check_length(som: SOM, values: Any, name: str) -> None:
    if len(values) != len(som.labels_):
        raise InputError(
            f"{name} needs one entry for each of the {len(som.labels_)} items; got {len(values)}."
        )


def _draw(som: SOM, layer: Layer, ax: Axes | None, labels: Sequence[str] = ()) -> Axes:
    return draw_units(ax or new_axes(figure_size(som.grid_)), som.grid_, layer, labels)
