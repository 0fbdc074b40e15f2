"""Pictures of a fitted map.

Each function draws on the ``ax`` it is given, or on a new figure of a fitting size, and returns it.
Each item is a dot, at its own place if ``fit_transform`` or ``make_map`` has given it one.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from dsom import quality
from dsom._base.errors import InputError
from dsom._base.types import Floats
from dsom._estimators import SOM, fitted_map
from dsom._measures.clusters import choose_count, is_grouped, scores
from dsom._measures.columns import Column, as_column
from dsom._measures.hierarchy import build_tree
from dsom._measures.traits import Traits
from dsom._model.fitted import FittedMap
from dsom._model.hyperparameters import check_view
from dsom._model.matching import rows_counted, values_of_rows
from dsom._training.embedding.views import VIEWS
from dsom._views.figures import charts
from dsom._views.figures.files import chart_axes, show_map
from dsom._views.figures.map import entitle
from dsom._views.figures.palettes import Palette, n_colours, pick, recolour
from dsom._views.scene import colourings
from dsom._views.scene.captions import amount, captions
from dsom._views.scene.cells import cells_of, ridge_strengths
from dsom._views.scene.clusters import ClusterNamer
from dsom._views.scene.colourings import Colouring, WeightedUnits
from dsom._views.scene.dendrogram import dendrogram_of
from dsom._views.scene.dots import dots_of
from dsom._views.scene.picture import Picture

__all__ = [
    "cluster_scores",
    "counts",
    "dendrogram",
    "metadata",
    "prototypes",
    "super_clusters",
    "training_curve",
    "u_matrix",
]


# fmt: off
def prototypes(
    som: SOM, labels: Sequence[Any] | None = None, ax: Axes | None = None, palette: Palette = None,
    title: str | None = None, clusters: int | str | None = None, ridges: bool = False,
    linkage: str = "ward",
) -> Axes:
    """Write each unit's prototype on it, over its count. Empty units stay blank.

    Where the cells are too small for all to be read, only some of the largest units are named.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    labels : list, optional
        A name for each item; by default the map's own, or else the item numbers.
    ax, palette, title, clusters, ridges, linkage
        As for ``plot.metadata``.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import dsom
    >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
    >>> som = dsom.make_map(words, grid="2x2").som
    >>> ax = dsom.plot.prototypes(som)
    """
    fitted, rows = fitted_map(som), _rows(som)
    names = fitted.prototype_names
    if labels is not None:
        labels = list(labels)
        firsts = rows_counted(fitted, len(labels), "labels").firsts
        names = [str(labels[row]) for row in firsts[fitted.prototypes]]
    picture = _picture(som, rows, _by_count(rows, palette), title, clusters, ridges, linkage)
    return show_map(_captioned(picture, names), ax)


def counts(
    som: SOM, ax: Axes | None = None, palette: Palette = None, title: str | None = None,
    clusters: int | str | None = None, ridges: bool = False, linkage: str = "ward",
) -> Axes:
    """How many items each unit holds, by weight.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    ax, palette, title, clusters, ridges, linkage
        As for ``plot.metadata``.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import dsom
    >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
    >>> som = dsom.make_map(words, grid="2x2").som
    >>> ax = dsom.plot.counts(som, palette="Greens")
    """
    rows = _rows(som)
    picture = _picture(som, rows, _by_count(rows, palette), title, clusters, ridges, linkage)
    return show_map(_captioned(picture, [amount(n).replace(",", "") for n in picture.sizes]), ax)


def u_matrix(
    som: SOM, ax: Axes | None = None, palette: Palette = None, title: str | None = None,
    clusters: int | str | None = None, ridges: bool = False, linkage: str = "ward",
) -> Axes:
    """Each unit's mean dissimilarity to its neighbours. High ridges part clusters.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    ax, palette, title, clusters, ridges, linkage
        As for ``plot.metadata``.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import dsom
    >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
    >>> som = dsom.make_map(words, grid="2x2").som
    >>> ax = dsom.plot.u_matrix(som, ridges=True)
    """
    colouring = recolour(colourings.by_u_matrix(quality.u_matrix(som)), palette)
    return show_map(_picture(som, _rows(som), colouring, title, clusters, ridges, linkage), ax)


def super_clusters(
    som: SOM, n_clusters: int | str, ax: Axes | None = None, linkage: str = "ward",
    palette: Palette = None, title: str | None = None, ridges: bool = False,
    view: str | None = None,
) -> Axes:
    """The groups of ``dsom.quality.super_clusters``, coloured, outlined and numbered.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    n_clusters : int or "auto"
        As for ``quality.super_clusters``.
    ax, linkage, palette, title, ridges, view
        As for ``plot.metadata``.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import dsom
    >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
    >>> som = dsom.make_map(words, grid="2x2").som
    >>> ax = dsom.plot.super_clusters(som, 2)
    """
    rows = _rows(som)
    plain, view = _by_count(rows, None), view or som.view
    picture = _picture(som, rows, plain, title, n_clusters, ridges, linkage, view)
    if picture.outlines is None:
        raise InputError("n_clusters must be a whole number or 'auto'; got None.")
    colouring = colourings.by_cluster(picture.outlines.groups, picture.outlines.names)
    colouring = recolour(colouring, palette, range(colouring.n_proper))
    return show_map(replace(picture, colouring=colouring), ax)


def metadata(
    som: SOM, values: Any, ax: Axes | None = None, palette: Palette = None,
    title: str | None = None, clusters: int | str | None = None, ridges: bool = False,
    linkage: str = "ward", view: str | None = None, scale: str = "auto",
) -> Axes:
    """Colour each item by its value. A cell is tinted by its mean, or by a category that more
    than half of its items have.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    values : list, array or Series
        One for each row of the input, copies included. A Series is matched by its index, if that
        holds the rows' names.
    ax : Axes, optional
        By default those of a new figure of a fitting size.
    palette : colour map, list or dict, optional
        A matplotlib colour map or its name, a list of colours, or a colour for each category.
    title : str, optional
        Written as it is, with no mathematics.
    clusters : int or "auto", optional
        Outline and name that many clusters.
    ridges : bool
        Draw a wall between neighbours that differ more than most, thicker the more they do.
    linkage : "ward", "average" or "neighbours"
        As for ``quality.super_clusters``.
    view : "grid" or "free", optional
        By default the estimator's.
    scale : "auto", "linear", "log" or "quantile"
        Of the colours of numbers.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import dsom
    >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
    >>> som = dsom.make_map(words, grid="2x2").som
    >>> ax = dsom.plot.metadata(som, ["legs"] * 3 + ["other"] * 3, title="Words")
    """
    rows, column = _matched(fitted_map(som), pd.Series(values))
    if scale not in ("auto", "linear", "log", "quantile"):
        raise InputError(f"scale must be 'auto', 'linear', 'log' or 'quantile'; got {scale!r}.")
    typed = as_column("" if column.name is None else str(column.name), column, scale == "auto")
    colouring = recolour(colourings.by_column(typed, rows, scale, n_colours(palette)), palette)
    colouring = replace(colouring, title=colouring.title or "Value")
    style = title, clusters, ridges, linkage, view or som.view
    return show_map(_picture(som, rows, colouring, *style, typed), ax)


def dendrogram(
    som: SOM, n_clusters: int | str | None = None, ax: Axes | None = None, linkage: str = "ward",
    palette: Palette = None, title: str | None = None,
) -> Axes:
    """The top of the tree of super-clusters, cut into ``n_clusters`` if that is given.

    Each of its 24 or more tips is named by a central item, and followed by its size.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    n_clusters : int or "auto"
        As for ``quality.super_clusters``.
    ax, linkage, palette, title
        As for ``plot.metadata``.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import dsom
    >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
    >>> som = dsom.make_map(words, grid="2x2").som
    >>> ax = dsom.plot.dendrogram(som, 2)
    """
    fitted, count = fitted_map(som), 1 if n_clusters is None else n_clusters
    groups = quality.super_clusters(som, count, linkage)
    top = dendrogram_of(build_tree(fitted, linkage), groups.max() + 1)
    shades, ax = pick(palette, range(groups.max() + 1)), chart_axes(ax, (6.5, 5))
    charts.draw_dendrogram(ax, top, ClusterNamer(fitted, _rows(som).sizes), groups, shades, linkage)
    return entitle(ax, title)
# fmt: on


def cluster_scores(
    som: SOM, ax: Axes | None = None, linkage: str = "ward", title: str | None = None
) -> Axes:
    """The mean silhouette for each number of clusters, with a ring on the choice of "auto".

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    ax, linkage, title
        As for ``plot.metadata``.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import dsom
    >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
    >>> som = dsom.make_map(words, grid="2x2").som
    >>> ax = dsom.plot.cluster_scores(som)
    """
    fitted = fitted_map(som)
    tree, ax = build_tree(fitted, linkage), chart_axes(ax, (6, 4))
    charts.draw_scores(ax, scores(fitted, tree), choose_count(fitted, tree))
    return entitle(ax, title)


def training_curve(
    som: SOM, ax: Axes | None = None, palette: Palette = None, title: str | None = None
) -> Axes:
    """The energy and the items moved at each iteration, each over its own largest value.

    Parameters
    ----------
    som : MedianSOM or RelationalSOM
        A fitted map.
    ax, palette, title
        As for ``plot.metadata``.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import dsom
    >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
    >>> som = dsom.make_map(words, grid="2x2").som
    >>> ax = dsom.plot.training_curve(som)
    """
    history, shades = fitted_map(som).history, pick(palette, ["energy", "moved"])
    ax = chart_axes(ax, (6, 4))
    charts.draw_history(ax, history, shades)
    return entitle(ax, title)


def _rows(som: SOM) -> WeightedUnits:
    fitted = fitted_map(som)
    rows = fitted.rows or fitted.distinct_rows
    return WeightedUnits(rows.units, rows.weights, fitted.grid.n_units)


def _by_count(rows: WeightedUnits, palette: Palette) -> Colouring:
    return recolour(colourings.by_count(rows.sizes, rows.is_weighted), palette)


def _picture(
    som: SOM, rows: WeightedUnits, colouring: Colouring, title: str | None, clusters: Any,
    ridges: bool, linkage: str, view: str = "grid", column: Column | None = None,
) -> Picture:  # fmt: skip
    fitted = fitted_map(som)
    cells, outlines = cells_of(fitted.grid), None
    if clusters is not None:
        groups = quality.super_clusters(som, clusters, linkage)
        tree, traits = build_tree(fitted, linkage), Traits([column], *rows, 1) if column else None
        clear = choose_count(fitted, tree).clear if clusters == "auto" else is_grouped(fitted, tree)
        outlines = ClusterNamer(fitted, rows.sizes, traits).outlines(cells, groups, (), clear)
    walls = ridge_strengths(cells, fitted.between_units) if ridges else None
    places = _places(fitted, check_view(view), len(rows.units))
    dots = dots_of(fitted, view, rows, places, colouring.of_items)
    return Picture(cells, colouring, dots, (), outlines, walls, title, fitted.n_incomplete)


def _places(fitted: FittedMap, view: str, n_rows: int) -> Floats | None:
    """Of all rows, or of the distinct ones, whichever are so many."""
    if not (fitted.rows and fitted.embedding and fitted.embedding.places is not None):
        return None
    places, firsts = fitted.embedding.places[VIEWS.index(view)], fitted.rows.firsts
    choices = places, places[np.sort(firsts)], places[firsts[: fitted.n_items]]
    return next((chosen for chosen in choices if len(chosen) == n_rows), None)


def _captioned(picture: Picture, texts: list[str]) -> Picture:
    return replace(picture, captions=captions(texts, picture.sizes), insists=True)


def _matched(fitted: FittedMap, column: pd.Series) -> tuple[WeightedUnits, pd.Series]:
    units, weights, column = values_of_rows(fitted, column)
    return WeightedUnits(units, weights, fitted.grid.n_units), column
