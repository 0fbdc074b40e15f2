"""Draw a picture of a map with matplotlib. A ``scale`` is the width of a cell in points."""

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from PIL import Image

from dsom._base.types import Floats
from dsom._views.figures import lettering
from dsom._views.figures.dots import diameter_of, draw_dots, scatter
from dsom._views.figures.legend import MARKS, NEW, best_legend, draw_legend, legend_of
from dsom._views.figures.lettering import LITERAL, SMALLEST_TYPE
from dsom._views.scene.captions import plain
from dsom._views.scene.cells import OUTSIDE, Cells
from dsom._views.scene.clusters import BADGE, ClusterOutlines
from dsom._views.scene.colours import INK, MISSING, OTHER, RIDGE, WHITE
from dsom._views.scene.picture import Picture
from dsom._views.scene.structures import structures

_LARGEST_MAP = 22 * 72
_ROOM_FOR_A_MOLECULE = 75


def map_size(picture: Picture) -> Floats:
    """Inches for a map and its key, with room for every caption unless the map is very large."""
    extent = picture.extent
    scale = np.clip(180 * len(picture.dots.places) ** (1 / 7), 430, 860) / extent.max()
    if picture.smiles and 1.3 * _ROOM_FOR_A_MOLECULE * extent.max() <= _LARGEST_MAP:
        scale = max(scale, 1.3 * _ROOM_FOR_A_MOLECULE)
    elif picture.type_size:
        smallest = min(size for _, size in picture.captions)
        wanted = np.clip(SMALLEST_TYPE / smallest / lettering.OVERHANG, 42, 70)
        most = max(_LARGEST_MAP / extent.max(), SMALLEST_TYPE / picture.type_size * picture.insists)
        scale = max(scale, min(wanted, most)) if most * extent.max() < 2.5 * _LARGEST_MAP else scale
    scale = min(scale, 150)
    em = np.clip(scale * np.sqrt(extent.prod()) / 50, 9, 14)
    return legend_of(picture, em).around(scale * extent) / 72


def draw(ax: Axes, picture: Picture) -> Axes:
    box, extent = lettering.points_of(ax), picture.extent
    key = best_legend(picture, box)
    scale, width = key.scale_within(box, extent), picture.cells.width if picture.has_cells else 1.0
    draw_dots(ax, picture, scale, width)
    taken = [_mark_units(ax, picture, scale, width)]
    if picture.outlines:
        taken.append(_number_clusters(ax, picture, picture.outlines, scale, width))
    if picture.new:
        across = max(1.5 * diameter_of(picture, scale), 7 if len(picture.new.names) < 200 else 3.5)
        scatter(ax, picture.new.places * width, s=across**2, zorder=8, **NEW)
    if picture.has_cells:
        _draw_walls(ax, picture, scale)
        draw_cells(ax, picture.cells, picture.fills, scale)
    sheet = lettering.Sheet(ax, picture, scale, diameter_of(picture, scale), np.vstack(taken))
    if picture.new and len(picture.new.names) <= 30:
        sheet.label(picture.new, weight="bold")
    if picture.smiles and scale >= _ROOM_FOR_A_MOLECULE:
        _draw_molecules(ax, picture, scale)
    elif picture.labels:
        sheet.label(picture.labels)
    elif picture.type_size:
        sheet.caption()
    start, size = picture.bounds[0] * width, key.around(scale * extent) / scale * width
    beyond = extent * width * [not key.n_columns, bool(key.n_columns)]
    draw_legend(ax, key, start + beyond, width / scale)
    ax.set(xlim=(start[0], start[0] + size[0]), ylim=(start[1] + size[1], start[1]), aspect="equal")
    ax.set_axis_off()
    return entitle(ax, picture.title)


def entitle(ax: Axes, title: str | None) -> Axes:
    if title is not None:
        ax.set_title("\n".join(map(plain, str(title).splitlines())), y=1, **LITERAL)
    return ax


def draw_cells(ax: Axes, cells: Cells, fills: list[str], scale: float) -> None:
    _lines(ax, cells.links * cells.width, MISSING, np.clip(0.04 * scale, 0.4, 2), zorder=0)
    tiles: Any = (cells.centres[:, None] + cells.corners) * cells.width
    # Between small cells, joints would draw more attention than the dots.
    joints: Any = {"edgecolors": WHITE, "linewidths": min(0.025 * scale, 1.5)}
    joints = joints if scale > 30 else {"edgecolors": fills, "linewidths": 0.3}
    _add(ax, PolyCollection(tiles, facecolors=fills, zorder=1, **joints))


def draw_borders(ax: Axes, cells: Cells, outlines: ClusterOutlines, scale: float) -> None:
    """Bold only where the grouping is clear."""
    (one, other), groups = cells.sides.T, outlines.groups
    walls = cells.walls[(other != OUTSIDE) & (groups[one] != groups[other])] * cells.width
    if outlines.is_clear:
        _lines(ax, walls, INK, np.clip(0.03 * scale, 0.5, 1.8), zorder=4)
    else:
        _lines(ax, walls, OTHER, np.clip(0.012 * scale, 0.4, 0.7), zorder=4)


def _draw_walls(ax: Axes, picture: Picture, scale: float) -> None:
    cells = picture.cells
    if picture.ridges is not None:
        seen = picture.ridges > 0
        widths = picture.ridges[seen] * np.clip(0.13 * scale, 1.5, 7)
        _lines(ax, cells.walls[seen] * cells.width, RIDGE, widths, zorder=3)
    if picture.outlines:
        draw_borders(ax, cells, picture.outlines, scale)


def _mark_units(ax: Axes, picture: Picture, scale: float, width: float) -> Floats:
    """Returns the places of the marks."""
    if (marks := picture.colouring.marks) is None:
        return np.empty((0, 2))
    places = picture.dots.anchors + np.multiply(BADGE, (-1, 1)) * picture.has_cells
    for sign, style in MARKS.items():
        if (marks == sign).any():
            size = np.clip(0.25 * scale, 4, 11)
            scatter(ax, places[marks == sign] * width, s=size**2, zorder=6, **style)
    return places[marks != 0]


def _number_clusters(
    ax: Axes, picture: Picture, outlines: ClusterOutlines, scale: float, width: float
) -> Floats:
    """Returns the places of the numbers."""
    em = float(np.clip(0.17 * scale, SMALLEST_TYPE + 0.5, 10))
    units = outlines.badged(scale / em if picture.has_cells else 1e-3)
    places = picture.dots.anchors[units] + np.multiply(BADGE, picture.has_cells)
    fill, ink = (INK, WHITE) if outlines.is_clear else (WHITE, INK)
    area = ((1.45 if len(outlines.names) < 11 else 1.75) * em) ** 2
    style: Any = {"edgecolors": OTHER, "linewidths": 0.5, "alpha": 0.85, "clip_on": False}
    scatter(ax, places * width, s=area, c=fill, zorder=6, **style)
    for (x, y), group in zip(places * width, outlines.groups[units], strict=True):
        ax.add_artist(lettering.CentredText(x, y, str(group), size=em, color=ink, zorder=7))
    return places


def _draw_molecules(ax: Axes, picture: Picture, scale: float) -> None:
    used, cells = np.flatnonzero(picture.sizes), picture.cells
    pictures = structures([picture.smiles[unit] for unit in used.tolist()], "png", round(3 * scale))
    reach = 0.44 * cells.width
    for (x, y), png in zip(cells.centres[used] * cells.width, pictures, strict=False):
        extent = x - reach, x + reach, y + reach, y - reach
        ax.imshow(Image.open(io.BytesIO(png)), extent=extent, zorder=5)


def _lines(ax: Axes, ends: Floats, colour: str, widths: Any, zorder: int) -> None:
    style = {"colors": colour, "linewidths": widths, "capstyle": "round", "zorder": zorder}
    if len(ends):
        _add(ax, LineCollection(list(ends), **style))


def _add(ax: Axes, collection: Any) -> None:
    collection.set_snap(False)
    ax.add_collection(collection, autolim=False)
