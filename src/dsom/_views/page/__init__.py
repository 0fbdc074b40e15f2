"""``map.html``: one file that needs no network."""

import json
import re
from importlib.resources import files

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex

from dsom._grid import Grid
from dsom._views.cells import captions, font_size, outline
from dsom._views.layers import Layer, ink_for


def render_page(
    title: str, grid: Grid, prototypes: list[str], placed: pd.DataFrame, layers: list[Layer]
) -> str:
    """``placed`` has each item's ``item``, ``unit`` and ``distance``."""
    is_other = placed["item"] != placed.prototype
    ordered = placed.assign(is_other=is_other).sort_values(["unit", "distance", "is_other"])
    lines = captions(prototypes)
    data = {
        "title": title,
        "positions": grid.positions.round(4).tolist(),
        "outline": outline(grid).round(4).tolist(),
        "prototypes": prototypes,
        "captions": lines,
        "fontSizes": [round(font_size(caption), 4) for caption in lines],
        # The members of unit u are items[starts[u]] up to items[starts[u + 1]].
        "starts": np.searchsorted(ordered.unit, np.arange(grid.n_units + 1)).tolist(),
        "items": ordered["item"].tolist(),
        "distances": [float(f"{distance:.4g}") for distance in ordered.distance],
        "layers": [_describe(layer) for layer in layers],
    }
    parts = {
        name: files(__name__).joinpath(f"page.{name}").read_text("utf-8")
        for name in ("html", "css", "js")
    }
    # Without a "<", no label can end the script element or open a comment in it.
    parts["json"] = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], parts["html"])


def _describe(layer: Layer) -> dict[str, object]:
    ramp = None
    if layer.ramp:
        name, low, high = layer.ramp
        stops = [to_hex(colour) for colour in colormaps[name](np.linspace(0, 1, 9))]
        ramp = {"stops": stops, "low": f"{low:.4g}", "high": f"{high:.4g}"}
    return vars(layer) | {"ramp": ramp, "inks": [ink_for(colour) for colour in layer.colours]}
