"""Draw the items with matplotlib."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from dsom._base.types import Floats, Indices, Reals
from dsom._views.scene.colours import WHITE
from dsom._views.scene.picture import Picture

_SMALLEST, _LARGEST = 1.7, 9.0  # points across
_MOST_IN_ORDER, _MOST_AS_VECTORS, MOST_AS_DOTS = 5000, 20_000, 100_000
_MOST_DRAWN = 2_000_000  # more would not change the density that is seen
_PIXELS_PER_POINT = 1.5


def diameter_of(picture: Picture, scale: float) -> float:
    """In points."""
    return float(
        np.clip(
            picture.dots.diameter * scale * (1 if picture.has_cells else 1.25), _SMALLEST, _LARGEST
        )
    )


def draw_dots(ax: Axes, picture: Picture, scale: float, width: float) -> None:
    """``width`` is that of a cell in the coordinates of the axes."""
    dots, (inks, classes), diameter = picture.dots, picture.inks(), diameter_of(picture, scale)
    order = _drawing_order(picture, classes)
    places, colours = dots.places[order], to_rgba_array(inks).astype(np.float32)[classes[order]]
    if len(order) > MOST_AS_DOTS:
        (left, top), (right, bottom) = picture.bounds * width
        image = _density(picture, places, colours, dots.areas_of(order), scale)
        ax.imshow(image, extent=(left, right, bottom, top), zorder=2, interpolation="nearest")
        return
    # A white rim keeps dots that overlap countable.
    rim = 0.07 * diameter * (diameter > 3)
    areas = diameter**2 * (dots.areas_of(order))
    as_image = len(order) > _MOST_AS_VECTORS
    style = {"edgecolors": WHITE, "linewidths": rim, "rasterized": as_image, "zorder": 2}
    scatter(ax, places * width, s=areas, c=colours, **style)


def scatter(ax: Axes, places: Floats, **style: Any) -> None:
    ax.scatter(places[:, 0], places[:, 1], **style)


def _drawing_order(picture: Picture, classes: Indices) -> Indices:
    """Grey dots lie under the others, and heavy ones under light ones. Many are shuffled, so that
    the order of the input does not decide which colour is seen."""
    n_dots, colouring = len(classes), picture.colouring
    order = np.arange(n_dots)
    if n_dots > _MOST_IN_ORDER:
        order = np.random.default_rng(0).permutation(order)[:_MOST_DRAWN]
    elif picture.dots.placed.is_weighted:
        order = np.argsort(-picture.dots.areas_of(order), kind="stable")
    if colouring.of_items is None:
        return order
    return order[np.argsort(classes[order] < colouring.n_proper, kind="stable")]


def _density(
    picture: Picture, places: Floats, colours: Reals, areas: Floats, scale: float
) -> Floats:
    """Each pixel has the colour of one of its dots, and is the more opaque the more they are."""
    n_columns, n_rows = np.ceil(picture.extent * scale * _PIXELS_PER_POINT).astype(int)
    cells = ((places - picture.bounds[0]) / picture.extent * (n_columns, n_rows)).astype(int)
    pixels = cells[:, 1] * n_columns + cells[:, 0]
    image, counts = np.zeros((n_rows * n_columns, 4), np.float32), np.bincount(pixels, areas)
    image[pixels] = colours
    full = max(2.0, float(np.quantile(counts[counts > 0], 0.99)))
    image[pixels, 3] = np.minimum(1, 0.15 + 0.85 * np.log1p(counts[pixels]) / np.log1p(full))
    return image.reshape(n_rows, n_columns, 4)
