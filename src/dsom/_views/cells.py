"""The shape of a unit on paper, and the label that fits in it."""

import math
import os
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from dsom._base.types import Floats
from dsom._grid import Grid, edges_of

_LINE = 14
_MAX_LINES = 3


def outline(grid: Grid) -> Floats:
    """The corners of a unit around its position: a hexagon, a square, or a disc for a graph."""
    if grid._lattice is not None:
        sides, radius = (6, 3**-0.5) if grid._lattice.hexagonal else (4, 2**-0.5)
    else:
        x, y = grid.positions.T
        gaps = np.hypot(x[:, None] - x, y[:, None] - y)
        nearest = gaps.min(axis=1, where=gaps > 1e-6 * gaps.max(), initial=gaps.max() or 1.0)
        sides, radius = 24, 0.45 * float(np.median(nearest))
    angles = np.pi * (2 * np.arange(sides) + 1) / sides
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def drawn_edges(grid: Grid) -> Floats:
    """Segments (n, 2, 2) between adjacent units, where touching cells do not show them."""
    if grid._lattice is not None:
        return np.empty((0, 2, 2))
    return grid.positions[edges_of(grid)]


def captions(labels: Sequence[str]) -> list[list[str]]:
    """Each label as a few short lines. Long ones lose what all share, such as a folder."""
    texts = [re.sub(r"[\s\x00-\x1f]+", " ", label) for label in labels]
    distinct = sorted(set(texts) - {""})
    if len(distinct) > 1 and max(map(len, distinct)) > _LINE:
        head = re.sub(r"[^\W_]*$", "", _shared_start(distinct))
        tail = re.sub(r"^[^\W_]*", "", _shared_start([t[::-1] for t in distinct])[::-1])
        texts = [text.removeprefix(head).removesuffix(tail) or text for text in texts]
    return [_break_lines(text) for text in texts]


def font_size(lines: Sequence[str]) -> float:
    """The height of type at which the lines fit, as a share of the cell's width."""
    widths = [sum(map(_width, line)) for line in lines]
    return min(0.24, 0.6 / max(1, len(lines)), 0.86 / max([1, *widths]))


def _width(letter: str) -> float:
    if letter in "mwMW" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return 0.35 if letter in "iljtfrI .,'" else 0.72 if letter.isupper() else 0.63


def _shared_start(texts: list[str]) -> str:
    return os.path.commonprefix(texts)  # noqa: RUF071


def _break_lines(text: str) -> list[str]:
    if len(text) > _LINE * _MAX_LINES:
        text = text[: _LINE * _MAX_LINES - 1] + "…"
    n_lines = math.ceil(len(text) / _LINE)
    return [text[len(text) * i // n_lines : len(text) * (i + 1) // n_lines] for i in range(n_lines)]
