"""The key of a plot. It lies inside the axes, where no other subplot can cover it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import ScaledTranslation

from dsom._base.types import Floats
from dsom._views.figures.dots import MOST_AS_DOTS
from dsom._views.figures.lettering import LITERAL, SMALLEST_TYPE
from dsom._views.scene.captions import abridge, ems
from dsom._views.scene.clusters import UNCLEAR
from dsom._views.scene.colours import INK, WHITE
from dsom._views.scene.picture import Picture
from dsom._views.scene.scales import Scale

_MOST_ROWS, _WIDEST = 50, 34
_LEAST_TYPE = 5.2  # points; below it, the map gives way first
_LINE, _INDENT, _GAP = 1.45, 1.6, 1.0  # in ems


_BAR_WIDTH, _BAR_HEIGHT = 13.0, 4.6  # in ems, with its title and its ticks
MARKS: dict[int, dict[str, Any]] = {
    sign: {"marker": marker, "facecolor": INK, "edgecolor": WHITE, "linewidths": 0.5}
    for sign, marker in ((1, "^"), (-1, "v"))
}
NEW: dict[str, Any] = {"marker": "D", "facecolor": WHITE, "edgecolor": INK, "linewidths": 1.1}


class Row(NamedTuple):
    text: str
    colour: str = "none"
    weight: str = "normal"
    alpha: float = 1.0
    marker: dict[str, Any] | None = None


@dataclass(frozen=True)
class Legend:
    """Lengths are in points."""

    title: str
    rows: list[Row]
    em: float
    n_columns: int = 0  # under the map, or 0 for one column beside it
    scale: Scale | None = None
    bar: Sequence[str] = ()  # its colours

    @property
    def size(self) -> Floats:
        columns = np.array_split([ems(row.text) for row in self.rows], self.n_columns or 1)
        width = sum(_INDENT + _GAP + column.max(initial=0) for column in columns)
        width = max(width, 1.15 * ems(self.title) + _GAP, (_BAR_WIDTH + 3) * bool(self.bar))
        heading = _BAR_HEIGHT if self.bar else _LINE
        return self.em * np.array([width, _LINE * len(columns[0]) + heading + 0.5])

    def around(self, map_size: Floats) -> Floats:
        """The size of the map and the key together."""
        joined, larger = map_size + self.size, np.maximum(map_size, self.size)
        return np.where([not self.n_columns, bool(self.n_columns)], joined, larger)

    def scale_within(self, box: Floats, extent: Floats) -> float:
        """How wide a cell can be, if a map of ``extent`` cells shares the box with this key."""
        if (self.size > box + 1e-6).any():
            return 0.0
        return float(
            ((box - self.size * [not self.n_columns, bool(self.n_columns)]) / extent).min()
        )


def legend_of(picture: Picture, em: float, room: float = _WIDEST) -> Legend:
    colouring, outlines = picture.colouring, picture.outlines
    bar, scale = colouring.bar(picture.has_cells), colouring.scale
    listed = colouring.swatches[colouring.n_proper * colouring.has_ramp :]
    rows = _first([Row(swatch.name, swatch.colour) for swatch in listed])
    notes = picture.notes() + ["Brown walls: ridges"] * (
        picture.ridges is not None and picture.has_cells
    )
    notes += ["Paler where the dots are fewer"] * (len(picture.dots.places) > MOST_AS_DOTS)
    if colouring.marks is not None:
        meanings = {1: "More than by chance", -1: "Fewer than by chance"}
        rows += [Row(text, marker=MARKS[k]) for k, text in meanings.items() if k in colouring.marks]
        notes += ["No unit differs beyond chance"] * (not colouring.marks.any())
    if picture.new:
        rows.append(Row(f"New items ({len(picture.new.names):,})", marker=NEW))
    if outlines and not picture.coloured_by_cluster:
        rows += [Row(""), Row("Clusters", weight="bold"), *_first(list(map(Row, outlines.names)))]
    if outlines and not outlines.is_clear:
        rows.append(Row(UNCLEAR, alpha=0.99))
    rows += [Row(note, alpha=0.65) for note in ["", *notes]]
    rows = [row._replace(text=abridge(row.text, room)) if row.alpha == 1 else row for row in rows]
    remark = f" ({scale.remark})" if scale and scale.remark else ""
    return Legend(abridge(colouring.title, 20) + remark, rows, em, 0, scale, bar)


def best_legend(picture: Picture, box: Floats) -> Legend:
    """Beside the map or under it, in type that shrinks only where the map would be crowded out."""
    extent = picture.extent
    em = float(np.clip(np.sqrt(box.prod()) / 58, SMALLEST_TYPE + 1, 14))
    while True:
        beside = legend_of(picture, em, float(np.clip(0.5 * box[0] / em, 10, _WIDEST)))
        rows = [row for row in beside.rows if row.text]
        under = [replace(beside, rows=rows, n_columns=n) for n in range(1, min(6, len(rows)) + 1)]
        best = max(reversed(under), key=lambda key: key.scale_within(box, extent))
        if 1.15 * beside.scale_within(box, extent) >= best.scale_within(box, extent):
            best = beside  # which is easier to read
        share = best.scale_within(box, extent) / (box / extent).min()
        if share > (0.62 if em > _LEAST_TYPE else 0.35) or em < 1:
            return best
        em *= 0.9


def draw_legend(ax: Axes, key: Legend, corner: Floats, point: float) -> None:
    """``corner`` is its top left, and ``point`` a length, in the coordinates of the data."""
    handles, em = [_handle(row, key.em) for row in key.rows], key.em * point
    if key.scale and key.bar:
        x, y = corner + em * np.array([1.5, 2])
        bar = draw_bar(ax, (x, y, _BAR_WIDTH * em, em), key.scale, key.bar, 0.9 * key.em)
        style: Any = {"size": key.em, "weight": "bold", "x": -1 / _BAR_WIDTH, "y": 1, "ha": "left"}
        bar.set_title(key.title, pad=0.7 * key.em, **style, **LITERAL)
        corner = corner + em * np.array([0, _BAR_HEIGHT])
    # Named afterwards, because a legend hides labels that start with an underscore.
    legend = ax.legend(
        handles, ["-"] * len(handles), title=None if key.bar else "-", loc="upper left",
        alignment="left",
        bbox_to_anchor=tuple(corner), bbox_transform=ax.transData, ncols=key.n_columns or 1,
        fontsize=key.em, title_fontsize=key.em, frameon=False, borderpad=0, borderaxespad=0.5,
        handlelength=1.1, handleheight=1.1, handletextpad=0.5, labelspacing=0.3, columnspacing=_GAP,
    )  # fmt: skip
    if not key.bar:
        legend.get_title().set(text=key.title, weight="bold", **LITERAL)
    for text, row in zip(legend.get_texts(), key.rows, strict=True):
        text.set(text=row.text, weight=row.weight, alpha=row.alpha, **LITERAL)
        if row.colour == "none" and not row.marker:  # no swatch, so no indent
            outdent = ScaledTranslation(-_INDENT * key.em / 72, 0, ax.figure.dpi_scale_trans)
            text.set_transform(text.get_transform() + outdent)


def draw_bar(
    ax: Axes, box: tuple[float, float, float, float], scale: Scale, colours: Sequence[str],
    size: float, most_ticks: int = 5,
) -> Axes:  # fmt: skip
    """``box`` is in the coordinates of the data. A pointed end stands for outliers too."""
    ends: Any = ("neither", "min", "max", "both")[scale.is_open[0] + 2 * scale.is_open[1]]
    inset = ax.inset_axes(box, transform=ax.transData)
    shades = ScalarMappable(Normalize(0, 1), ListedColormap(list(colours)))
    bar = Colorbar(inset, shades, orientation="horizontal", extend=ends)
    ticks = scale.ticks(most_ticks)
    if sum(ems(text) for _, text in ticks) > 2.6 * most_ticks:
        ticks = scale.ticks(most_ticks - 2 + (most_ticks < 5))
    bar.set_ticks([place for place, _ in ticks], labels=[text for _, text in ticks], **LITERAL)
    inset.tick_params(labelsize=size, length=2, pad=1.5, width=0.5)
    inset.spines[:].set_visible(False)
    return inset


def _handle(row: Row, em: float) -> Any:
    if style := row.marker:
        colours: Any = {"mfc": style["facecolor"], "mec": style["edgecolor"]}
        return Line2D([], [], linestyle="", marker=style["marker"], markersize=0.75 * em, **colours)
    return Rectangle((0, 0), 1, 1, facecolor=row.colour, linewidth=0)


def _first(rows: list[Row]) -> list[Row]:
    if len(rows) <= _MOST_ROWS:
        return rows
    return [*rows[: _MOST_ROWS - 1], Row(f"and {len(rows) - _MOST_ROWS + 1:,} more")]
