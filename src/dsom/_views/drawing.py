"""Draw a coloured grid with matplotlib."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from dsom._grid import Grid
from dsom._views.cells import captions, drawn_edges, font_size, outline
from dsom._views.layers import Layer, ink_for

# Users' labels may hold dollar signs and underscores.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


class _FittedText(Text):
    """Text with a height in data units, so that it fits its cell at any size of figure."""

    height: float

    def draw(self, renderer: Any) -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (self.height, 0)])
        self.set_fontsize(np.clip(abs(right - left) / renderer.points_to_pixels(1), 1, 14))
        super().draw(renderer)


def figure_size(grid: Grid) -> tuple[float, float]:
    """Inches that leave room for a word in each cell, and for a key."""
    cells = np.ptp(grid.positions, axis=0) / np.ptp(outline(grid)[:, 0]) + 1
    width, height = cells * np.clip(0.75, 5 / cells.max(), 30 / cells.max())
    return float(width) + 1.8, max(float(height), 2) + 0.4


def new_axes(size: tuple[float, float]) -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def draw_units(ax: Axes, grid: Grid, layer: Layer, labels: Sequence[str] = ()) -> Axes:
    corners = outline(grid)
    shapes = grid.positions[:, None] + corners
    ax.add_collection(LineCollection(list(drawn_edges(grid)), colors="#999999", zorder=0))
    ax.add_collection(
        PolyCollection(list(shapes), facecolors=layer.colours, edgecolors="#b0b0b0", linewidths=0.5)
    )
    (left, top), (right, bottom) = shapes.min(axis=(0, 1)), shapes.max(axis=(0, 1))
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    for (x, y), lines, colour in zip(grid.positions, captions(labels), layer.colours, strict=False):
        if lines:
            text = _FittedText(x, y, "\n".join(lines), ha="center", va="center", **LITERAL)
            text.set(color=ink_for(colour), in_layout=False)
            text.height = font_size(lines) * np.ptp(corners[:, 0])
            ax.add_artist(text)
    _explain(ax, layer)
    return ax


def _explain(ax: Axes, layer: Layer) -> None:
    if layer.ramp:
        ramp, low, high = layer.ramp
        shades = ScalarMappable(Normalize(low, high), ramp)
        bar = ax.figure.colorbar(shades, ax=ax, shrink=0.6, fraction=0.04, aspect=30, pad=0.02)
        bar.set_label(_shorten(layer.title), **LITERAL)
        bar.locator = MaxNLocator(6, steps=[1, 2, 5, 10], integer=low % 1 == high % 1 == 0)
        bar.ax.spines["outline"].set_visible(False)
    elif layer.key:
        patches = [Patch(facecolor=colour) for _, colour in layer.key]
        # Named afterwards, because a legend hides labels that start with an underscore.
        legend = ax.legend(
            patches, ["-"] * len(patches), loc="center left", bbox_to_anchor=(1, 0.5), frameon=False
        )
        legend.set_title("-")
        names = [layer.title, *(name for name, _ in layer.key)]
        for text, name in zip([legend.get_title(), *legend.get_texts()], names, strict=True):
            text.set(text=_shorten(name), **LITERAL)


def _shorten(text: str) -> str:
    return textwrap.fill(text, 28, max_lines=2, placeholder="…")
