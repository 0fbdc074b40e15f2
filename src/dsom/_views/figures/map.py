"""Draw a picture of a map with matplotlib. A ``scale`` is the width of a cell in points."""

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.path import Path
from PIL import Image

from dsom._base.types import Floats, Indices
from dsom._views.figures import lettering
from dsom._views.figures.dots import diameter_of, draw_dots, scatter
from dsom._views.figures.legend import MARKS, NEW, Legend, best_legend, draw_legend, legend_of
from dsom._views.figures.lettering import LITERAL, SMALLEST_TYPE
from dsom._views.scene.captions import plain
from dsom._views.scene.cells import OUTSIDE, Cells
from dsom._views.scene.clusters import BADGE, ClusterOutlines
from dsom._views.scene.colours import INK, MISSING, OTHER, RIDGE, WHITE
from dsom._views.scene.picture import Picture
from dsom._views.scene.structures import structures

_LARGEST_MAP = 22 * 72
_ROOM_FOR_A_MOLECULE = 75
_MOST_HULLS = 12


def map_size(picture: Picture) -> tuple[Floats, Legend]:
    """Inches for a map and the key beside it, with room for the captions if they are few enough."""
    extent = picture.extent
    scale = np.clip(180 * len(picture.dots.places) ** (1 / 7), 400, 820) / max(
        extent.prod() ** 0.5, extent.max() / 1.7
    )
    if picture.smiles and 1.3 * _ROOM_FOR_A_MOLECULE * extent.max() <= _LARGEST_MAP:
        scale = max(scale, 1.3 * _ROOM_FOR_A_MOLECULE)
    elif picture.type_size:
        smallest = min(size for _, size in picture.captions)
        wanted = np.clip(SMALLEST_TYPE / smallest / lettering.OVERHANG, 42, 70)
        most = max(_LARGEST_MAP / extent.max(), SMALLEST_TYPE / picture.type_size * picture.insists)
        scale = max(scale, min(wanted, most)) if most * extent.max() < 2.5 * _LARGEST_MAP else scale
    scale = min(scale, 150)
    em = np.clip(scale * np.sqrt(extent.prod()) / 50, 9, 14)
    key = legend_of(picture, em)
    scale = max(scale, min(key.size[1] / extent[1], 1.6 * scale))  # a long key beside it
    return key.around(scale * extent) / 72, key


def draw(ax: Axes, picture: Picture, key: Legend | None = None) -> Axes:
    box, extent = lettering.points_of(ax), picture.extent
    key = key or best_legend(picture, box)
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
    elif (
        (outlines := picture.outlines)
        and outlines.is_clear
        and 1 < len(outlines.names) <= _MOST_HULLS
    ):
        _draw_hulls(ax, picture, outlines.groups)
    sheet = lettering.Sheet(ax, picture, scale, diameter_of(picture, scale), np.vstack(taken))
    if picture.new and len(picture.new.names) <= 30:
        sheet.label(picture.new, weight="bold")
    if picture.smiles and scale >= _ROOM_FOR_A_MOLECULE:
        _draw_molecules(ax, picture, scale)
    elif picture.labels:
        sheet.label(picture.labels)
    elif picture.type_size:
        sheet.caption()
    if picture.has_cells:
        draw_cells(ax, picture.cells, picture.fills, scale)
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
    places = _clear_of_dots(picture, picture.dots.anchors[units], 1.3 * em / scale)
    fill, ink = (INK, WHITE) if outlines.is_clear else (WHITE, INK)
    area = ((1.45 if len(outlines.names) < 11 else 1.75) * em) ** 2
    style: Any = {"edgecolors": OTHER, "linewidths": 0.5, "alpha": 0.85, "clip_on": False}
    scatter(ax, places * width, s=area, c=fill, zorder=6, **style)
    for (x, y), group in zip(places * width, outlines.groups[units], strict=True):
        ax.add_artist(lettering.CentredText(x, y, str(group), size=em, color=ink, zorder=7))
    return places


def _clear_of_dots(picture: Picture, anchors: Floats, radius: float) -> Floats:
    """Near each anchor, the spot for a disc that covers the fewest dots and no earlier disc: in a
    corner of its cell, or on rings around it."""
    angles = 2.4 * np.arange(60)
    steps = (
        0.55
        * radius
        * np.sqrt(np.arange(60))[:, None]
        * np.column_stack([np.cos(angles), np.sin(angles)])
    )
    if picture.has_cells:
        steps = np.multiply(
            BADGE, [[1, 1], [-1, 1], [1, -1], [-1, -1]][: 2 if picture.captions else 4]
        )
    dots, found = picture.dots.places[:: 1 + len(picture.dots.places) // 20_000], np.empty((0, 2))
    for anchor in anchors:
        near = dots[(np.abs(dots - anchor) < np.abs(steps).max() + radius).all(axis=1)]
        covered = [
            (np.hypot(*((anchor + steps)[:, None] - others).T) < reach).sum(axis=0)
            for others, reach in ((near, radius), (found, 1.6 * radius))
        ]
        found = np.vstack([found, anchor + steps[np.argmin(covered[0] + len(dots) * covered[1])]])
    return found


def _draw_hulls(ax: Axes, picture: Picture, groups: Indices) -> None:
    """Around the dots of each cluster, unless that would take in many others."""
    from scipy.spatial import ConvexHull

    of_dots, around = (
        groups[picture.dots.placed.units],
        picture.cells.corners * picture.dots.diameter * 2.5,
    )
    hulls = []
    for group in np.unique(of_dots):
        points = picture.dots.places[of_dots == group]
        points = (
            points[ConvexHull(points, qhull_options="QJ").vertices] if len(points) > 50 else points
        )
        points = (points[:, None] + around).reshape(-1, 2)
        hull = points[ConvexHull(points).vertices]
        inside = Path(hull).contains_points(picture.dots.places)
        hulls += [hull] * bool((of_dots[inside] == group).mean() > 0.8)
    _add(ax, PolyCollection(hulls, facecolors="none", edgecolors=OTHER, linewidths=0.6, zorder=1))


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
