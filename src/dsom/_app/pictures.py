"""The figure and the page of a finished map."""

import warnings
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dsom._app.finished import Finished
from dsom._base.errors import InputError
from dsom._reading.metadata import typed
from dsom._views.drawing import draw_units, figure_size, new_axes
from dsom._views.layers import Layer, cluster_layer, count_layer, metadata_layer, u_matrix_layer
from dsom._views.page import render_page


def write_pictures(finished: Finished, folder: Path) -> None:
    grid, layers = finished.fitted.grid, _layers(finished)
    figure = Figure(figsize=figure_size(grid), layout="constrained")
    draw_units(figure.subplots(), grid, next(iter(layers.values())), _captions(finished))
    with warnings.catch_warnings(record=True, action="always") as caught:
        figure.savefig(folder / "map.png", dpi=150, bbox_inches="tight")
    if any("missing from font" in str(warning.message) for warning in caught or []):
        warnings.warn("The font of map.png lacks some letters; map.html has all.", stacklevel=2)
    title = Path(finished.summary["input"] or "Map").name
    page = render_page(title, grid, _captions(finished), finished.items, list(layers.values()))
    (folder / "map.html").write_text(page, encoding="utf-8", errors="replace")


def draw_map(finished: Finished, colour_by: str | None, ax: Axes | None) -> Axes:
    grid, layers = finished.fitted.grid, _layers(finished)
    if colour_by is not None and colour_by not in layers:
        raise InputError(f"colour_by takes one of {', '.join(layers)}; got {colour_by!r}.")
    layer = layers[colour_by or next(iter(layers))]
    return draw_units(ax or new_axes(figure_size(grid)), grid, layer, _captions(finished))


def _layers(finished: Finished) -> dict[str, Layer]:
    items, units = finished.items, finished.units
    layers = {"cluster": cluster_layer(units.cluster.to_numpy())} if "cluster" in units else {}
    layers["count"] = count_layer(units["count"].to_numpy(float))
    layers["u_matrix"] = u_matrix_layer(units.u_matrix.to_numpy())
    for name in finished.metadata:
        layers[name] = metadata_layer(name, typed(items[name]), items.unit.to_numpy(), len(units))
    return layers


def _captions(finished: Finished) -> list[str]:
    return finished.units.prototype.where(finished.units["count"] > 0, "").tolist()
