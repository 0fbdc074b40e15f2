"""Write captions and labels with matplotlib, never too small to read."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg, get_hinting_flag
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text

from dsom._base.types import Floats
from dsom._views.scene.captions import BOTTOM, LEADING, ROOM, abridge, band_height, ems, shorten
from dsom._views.scene.colours import INK, WHITE, ink_for
from dsom._views.scene.picture import Named, Picture

# Users' labels may hold dollar signs and underscores.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
SMALLEST_TYPE = 6.0  # points
OVERHANG = 1.1  # a caption at that size may be this much wider than its band
_LARGEST_TYPE, _LABEL_TYPE, _BADGE_RADIUS = 12.0, 6.5, 8.5
_MOST_AVOIDED = 20_000  # dots
_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
_SIDES = np.array([[1, 0], [-1, 0], [0, -1], [0, 1], *(_CORNERS * (0.8, 1))])


class CentredText(Text):
    """Text that is drawn on a bitmap without matplotlib's layout, which takes most of the time."""

    def __init__(self, x: float, y: float, text: str, **style: Any) -> None:
        super().__init__(x, y, text, ha="center", va="center", **LITERAL, **style)

    def draw(self, renderer: Any) -> None:
        styled = self.get_rotation() or self.get_path_effects() or self.get_bbox_patch()
        simple = self.get_text().isascii() and not styled
        if not (simple and isinstance(renderer, RendererAgg) and self.get_visible()):
            super().draw(renderer)
            return
        x, y = self.get_transform().transform(self.get_position())
        style, lines = self.get_fontproperties(), self.get_text().split("\n")
        font = get_font(
            _font_file(*style.get_family(), style=style.get_style(), weight=style.get_weight())
        )
        font.set_size(style.get_size_in_points(), renderer.dpi)
        em, pen = renderer.points_to_pixels(style.get_size_in_points()), renderer.new_gc()
        pen.set_clip_rectangle(self.get_clip_box() if self.get_clip_on() else None)
        colour = np.multiply(to_rgba(self.get_color(), self.get_alpha()), [255, 255, 255, 1])
        for row, line in enumerate(lines):
            font.clear()
            font.set_text(line, flags=get_hinting_flag())
            font.draw_glyphs_to_bitmap()
            cover = font.get_image()
            image = np.empty((*cover.shape, 4), np.uint8)
            image[..., :3], image[..., 3] = colour[:3], colour[3] * cover[::-1]
            baseline = y - em * (0.32 + LEADING * (row - (len(lines) - 1) / 2))
            bottom = round(baseline) - font.get_descent() // 64 - 1
            renderer.draw_image(pen, round(x - cover.shape[1] / 2), bottom, image)


class _CaptionText(CentredText):
    """It follows the size of its cell, if a layout or the user changes that."""

    height: float  # in the units of the data

    def draw(self, renderer: Any) -> None:
        pixels = self.height * abs(self.get_transform().get_matrix()[0, 0])
        self.set_fontsize(_readable(pixels / renderer.points_to_pixels(1)))
        super().draw(renderer)


def _readable(points: float) -> float:
    return min(max(points, SMALLEST_TYPE), _LARGEST_TYPE)


@cache
def _font_file(*families: str, **style: Any) -> str:
    """Matplotlib searches all fonts again for each size."""
    return findfont(FontProperties(family=list(families), **style))


def points_of(ax: Axes) -> Floats:
    """The width and the height that the axes may take."""
    return (
        np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size) * 72 / ax.figure.dpi
    )


class Sheet:
    """Finds room for text on a picture whose cells are ``scale`` points wide. It keeps clear of the
    ``badges``; and of the dots, which are ``diameter`` points across."""

    def __init__(
        self, ax: Axes, picture: Picture, scale: float, diameter: float, badges: Floats
    ) -> None:
        self._ax, self._picture, self._scale = ax, picture, scale
        self._width = picture.cells.width if picture.has_cells else 1.0
        self._radius = diameter / 2 / scale
        self._boxes = np.column_stack([badges, np.full(badges.shape, _BADGE_RADIUS / scale)])
        if picture.new:
            self._take(picture.new.places, np.full(picture.new.places.shape, 4 / scale))

    def label(self, named: Named, **style: Any) -> None:
        """Beside each point where the name covers nothing, and stays in the point's cell."""
        picture, em = self._picture, _LABEL_TYPE / self._scale
        dots = picture.dots.places[:: 1 + len(picture.dots.places) // _MOST_AVOIDED]
        for place, name, unit in zip(*named, strict=True):
            text = abridge(name, 14)
            half = em * np.array([ems(text) / 2 * (1.15 if style else 1), 0.55])
            spots = place + _SIDES * (
                half + max(self._radius, 4 / self._scale * bool(style)) + 0.1 * em
            )
            near = dots[(np.abs(dots - place) < 2 * half + 4 * self._radius + em).all(axis=1)]
            covered = (
                (np.abs(spots[:, None] - near) < half + 0.8 * self._radius).all(axis=2).sum(axis=1)
            )
            free = self._is_free(spots, half) & self._is_inside(spots, half, unit)
            # Only a new item, or a prototype of a crowded map, may cover dots.
            free &= (covered == 0) | bool(style) | (len(dots) > len(named.names))
            if free.any():
                spot = spots[free][covered[free].argmin()]
                self._write(spot, half, text, INK, _LABEL_TYPE, covered[free].min() > 0, **style)
                self._take(
                    spot[None], half[None] + 1.5 * em * (len(dots) > len(named.names) and not style)
                )

    def caption(self) -> None:
        """Inside each cell, at the height where it covers the fewest dots."""
        picture, scale = self._picture, self._scale
        holds_a_word = picture.insists and scale > 5 * SMALLEST_TYPE
        if picture.type_size * scale < 0.85 * SMALLEST_TYPE and not holds_a_word:
            if picture.insists:
                self._caption_some()
            return
        band, units = band_height(picture.captions), picture.dots.placed.units
        heights = (BOTTOM - band / 2) * np.array([1, 0.5, 0, -0.5])
        below = picture.dots.places[:, 1] - picture.cells.centres[units, 1]
        covered = [
            np.bincount(units, np.abs(below - y) < 0.6 * band, len(picture.sizes)) for y in heights
        ]
        places = picture.cells.centres + np.outer(heights[np.argmin(covered, axis=0)], [0, 1])
        fills, plates = picture.fills, []
        inks = {fill: ink_for(fill) for fill in set(fills)}
        for place, (lines, size), fill in zip(places, picture.captions, fills, strict=True):
            points = _readable(size * scale)
            if points > size * scale:
                most = max(1, round(band * scale / points / LEADING))
                lines = [*lines[: most - 1], " ".join(lines[most - 1 :])]
                lines = [abridge(line, ROOM * OVERHANG * scale / points) for line in lines if line]
            if lines:
                x, y = place * self._width
                text = _CaptionText(x, y, "\n".join(lines), size=points, color=inks[fill], zorder=5)
                text.height = size * self._width
                self._ax.add_artist(text).set_in_layout(False)
                half = points / scale * np.array([max(map(ems, lines)), len(lines)]) / 2
                plates.append((place + _CORNERS * half, fill))
        self._plates(plates)

    def _caption_some(self) -> None:
        """Those of the largest units, far enough apart to leave the map in view."""
        picture, em = self._picture, SMALLEST_TYPE / self._scale
        for unit in np.argsort(-picture.sizes, kind="stable"):
            text = shorten(" ".join(picture.captions[unit].lines), 9)
            spot, half = picture.cells.centres[unit], em * np.array([ems(text) / 2, 0.55])
            if text and self._is_free(spot[None], half)[0] and self._is_inside(spot[None], half)[0]:
                self._write(spot, half, text, INK, SMALLEST_TYPE, True)
                self._take(spot[None], half[None] + 3 * em)

    def _write(
        self,
        spot: Floats,
        half: Floats,
        text: str,
        ink: str,
        size: float,
        plated: bool,
        **style: Any,
    ) -> None:
        x, y = spot * self._width
        written = CentredText(x, y, text, size=size, color=ink, zorder=5, **style)
        self._ax.add_artist(written).set_in_layout(False)
        self._plates([(spot + _CORNERS * half, WHITE)] * bool(plated))

    def _plates(self, plates: list[tuple[Floats, str]]) -> None:
        """Dots show through them faintly."""
        if plates:
            shapes = [corners * self._width for corners, _ in plates]
            style: Any = {"linewidths": 0, "alpha": 0.72, "zorder": 4.5}
            collection = PolyCollection(shapes, facecolors=[fill for _, fill in plates], **style)
            self._ax.add_artist(collection)

    def _take(self, middles: Floats, halves: Floats) -> None:
        self._boxes = np.vstack([self._boxes, np.hstack([middles, halves])])

    def _is_free(self, spots: Floats, half: Floats) -> np.ndarray:
        gaps = np.abs(spots[:, None] - self._boxes[:, :2])
        return np.logical_not(np.any(np.all(gaps < half + self._boxes[:, 2:], axis=2), axis=1))

    def _is_inside(self, spots: Floats, half: Floats, unit: int | None = None) -> np.ndarray:
        picture, corners = self._picture, spots[:, None] + _CORNERS * half
        if unit is not None and picture.has_cells:
            return picture.cells.holds(corners - picture.cells.centres[unit]).min(axis=1)
        inside = (corners > picture.bounds[0]) & (corners < picture.bounds[1])
        return inside.reshape(len(spots), -1).sum(axis=1) == _CORNERS.size
