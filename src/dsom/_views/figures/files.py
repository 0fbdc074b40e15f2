"""New figures, and their files."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from dsom._views.figures.map import draw, map_size
from dsom._views.scene.picture import Picture

_MARGIN, _TITLE = 0.15, 0.35  # inches
# Text stays text, and the same map gives the same bytes.
_STYLE = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "dsom"}
_STYLE |= {"text.hinting": "no_hinting"}  # hinting takes a fifth of the time
_UNDATED: dict[str, Any] = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def new_figure(size: Any, layout: str | None = None) -> Figure:
    """One that pyplot can show."""
    from matplotlib import pyplot

    return pyplot.figure(figsize=tuple(size), layout=layout)


def chart_axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    return ax or new_figure(size, "constrained").subplots()


def show_map(picture: Picture, ax: Axes | None = None, figure: Figure | None = None) -> Axes:
    """Draw on ``ax``, or else size a figure to the map, which spares a pass of layout."""
    key = None
    if ax is None:
        (width, height), key = map_size(picture)
        whole = width + 2 * _MARGIN, height + 2 * _MARGIN + _TITLE * bool(picture.title)
        figure = figure or new_figure(whole, "none")
        figure.set_size_inches(whole)
        left, bottom = _MARGIN / whole[0], _MARGIN / whole[1]
        ax = figure.add_axes((left, bottom, width / whole[0], height / whole[1]))
    return draw(ax, picture, key)


@contextmanager
def saved_as(*paths: Path) -> Iterator[Figure]:
    """Yield a figure to draw on. Neither pyplot nor the user's style has a part in it."""
    defaults = matplotlib.rcParamsDefault
    style: Any = {key: defaults[key] for key in defaults if key != "backend"} | _STYLE
    with matplotlib.rc_context(style), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", ".*missing from (current )?font")
        figure = Figure()
        yield figure
        for path in paths:
            if path.suffix == ".png":
                _save_bitmap(figure, path)
            else:
                figure.savefig(path, metadata=_UNDATED[path.suffix])
    others = [warning for warning in caught if "missing from" not in str(warning.message)]
    for warning in others:
        warnings.warn_explicit(warning.message, warning.category, warning.filename, warning.lineno)
    if len(others) < len(caught):
        message = f"The font of {paths[0].name} lacks some letters; map.html has all."
        warnings.warn(message, stacklevel=3)


def _save_bitmap(figure: Figure, path: Path) -> None:
    """Quicker than `savefig`: no alpha channel, and light compression."""
    figure.set_dpi(150 if max(figure.get_size_inches()) < 13 else 120)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    image = Image.frombytes("RGB", size, pixels, "raw", "RGBX")
    image.save(path, compress_level=1, dpi=(figure.dpi, figure.dpi))
