"""One style for the figures: at most a page wide, with text that prints at 7 to 9 points."""

import math
from collections.abc import Iterable
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

PAGE_INCHES = 7.2
GREY = "0.35"
Look = dict[str, Any]
OURS: Look = {"marker": "o", "markersize": 3.8, "markeredgewidth": 0, "linestyle": "none"}
PAPER = OURS | {"marker": "D", "markersize": 3.2, "markeredgewidth": 0.8, "markerfacecolor": "none"}

_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "figure.labelsize": 8,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "grid.color": "0.88",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1,
    "figure.constrained_layout.use": True,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
}


def use_style() -> None:
    mpl.rcParams.update(_SETTINGS)


def panels(count: int, height: float) -> tuple[Figure, list[Axes]]:
    """So many panels on common scales, up to four to a row, each ``height`` inches high."""
    n_rows = math.ceil(count / 4)
    n_cols = math.ceil(count / n_rows)
    figure = Figure(figsize=(min(PAGE_INCHES, 2.6 + 2.2 * n_cols), 0.9 + height * n_rows))
    axes: list[Axes] = []
    for place in range(count):
        first = axes[0] if axes else None
        axes.append(figure.add_subplot(n_rows, n_cols, place + 1, sharex=first, sharey=first))
        axes[-1].tick_params(labelleft=place % n_cols == 0)
    return figure, axes


def legend(figure: Figure, entries: dict[str, Look]) -> None:
    handles = [Line2D([], [], label=label, **look) for label, look in entries.items()]
    n_cols = math.ceil(len(handles) / math.ceil(len(handles) / (figure.get_figwidth() / 1.3)))
    figure.legend(handles=handles, loc="outside upper center", ncols=n_cols)


def plain_numbers(axis: Axis, steps: tuple[int, ...]) -> None:
    """Label a log axis 1, 3, 10, and not by powers."""
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def write_figure(paths: Iterable[str], figure: Any, dpi: int = 200) -> None:
    for path in paths:
        figure.savefig(path, dpi=dpi, bbox_inches="tight")
