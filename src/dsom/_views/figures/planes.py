"""Component planes: a small map for each feature, all of one size."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dsom._measures.columns import Column
from dsom._views.figures.legend import draw_bar
from dsom._views.figures.lettering import LITERAL
from dsom._views.figures.map import draw_borders, draw_cells
from dsom._views.scene import colours
from dsom._views.scene.captions import abridge, ems, plain
from dsom._views.scene.cells import Cells
from dsom._views.scene.clusters import ClusterOutlines
from dsom._views.scene.colourings import WeightedUnits, by_column
from dsom._views.scene.scales import NONE, scale_of

# In points: a plane's longer side, the space for its title and for its key, and that beside it.
_SIDE, _TITLE, _KEY, _GAP, _EM = 150, 22, 40, 26, 7.5
_NOTE = "A cell shows the mean of its items, or the category that more than half of them have."


def draw_planes(
    figure: Figure, columns: list[Column], placed: WeightedUnits, cells: Cells,
    outlines: ClusterOutlines | None, scale: str,
) -> None:  # fmt: skip
    extent = np.ptp(cells.bounds, axis=0)
    per_cell = _SIDE / extent.max()
    width, height = _SIDE + _GAP, extent[1] * per_cell + _TITLE + _KEY
    n_across = len(columns) if len(columns) < 5 else math.ceil((1.3 * len(columns)) ** 0.5)
    size = np.array([max(n_across, 2) * width, math.ceil(len(columns) / n_across) * height + 20])
    figure.set_size_inches(*size / 72)
    figure.text(_GAP / 2 / size[0], 7 / size[1], _NOTE, size=_EM, alpha=0.65)
    for place, column in enumerate(columns):
        row, across = divmod(place, n_across)
        box = across * width + _GAP / 2, size[1] - (row + 1) * height, _SIDE, height - _TITLE
        ax = figure.add_axes(tuple(np.divide(box, np.tile(size, 2))))
        point = cells.width / per_cell
        left = cells.bounds[:, 0].mean() * cells.width - _SIDE / 2 * point
        top, bottom = cells.bounds[:, 1] * cells.width
        fills = _key(ax, column, placed, scale, (left, bottom), point)
        draw_cells(ax, cells, fills, per_cell)
        if outlines:
            draw_borders(ax, cells, outlines, per_cell)
        ax.set(xlim=(left, left + _SIDE * point), ylim=(bottom + _KEY * point, top))
        ax.set_title(abridge(plain(column.name), 16), y=1, pad=3, size=9, weight="bold", **LITERAL)
        ax.set_axis_off()


def _key(
    ax: Axes, column: Column, placed: WeightedUnits, kind: str, corner: tuple[float, float],
    point: float,
) -> list[str]:  # fmt: skip
    """Draw it from that top left corner, and return the colour of each cell."""
    (left, top), empty = corner, np.where(placed.sizes > 0, colours.MISSING, colours.EMPTY)
    if column.is_quantity:
        means = placed.means(column.values)
        scale = scale_of(means, kind, column.kind)
        shades, leading = colours.steps(colours.NUMBERS, scale.n_steps), scale.classify(means)
        box = left + 12 * point, top + 4 * point, (_SIDE - 24) * point, 6 * point
        draw_bar(ax, box, scale, shades, _EM, 4)
        middle = left + _SIDE / 2 * point
        ax.text(middle, top + 31 * point, scale.remark, size=_EM - 1, alpha=0.65, ha="center")
    else:
        colouring = by_column(column, placed)
        shades, leading = [swatch.colour for swatch in colouring.swatches], colouring.leading
        shown = [colouring.swatches[k] for k in np.unique(leading[leading != NONE])]
        per_row = max(1, math.ceil(len(shown) / 3))
        room = min(
            _SIDE / per_row / (_EM - 1) - 1.5, max((ems(s.name) for s in shown), default=0) + 0.5
        )
        for place, (name, colour) in enumerate(shown):
            across, row = divmod(place, 3)
            x, y = (
                left + (12 * (per_row < 3) + across * (room + 1.5) * (_EM - 1)) * point,
                top + (8 + 10 * row) * point,
            )
            ax.plot(x + 3 * point, y, "s", color=colour, markersize=5, clip_on=False)
            ax.text(x + 8 * point, y, abridge(name, room), size=_EM - 1, va="center", **LITERAL)
    return [empty[unit] if k == NONE else shades[k] for unit, k in enumerate(leading)]
