"""The figures and the page of a finished map."""

import html
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dsom._app.colouring import check_colour_by
from dsom._app.finished import Finished
from dsom._data.matrix import numbered
from dsom._measures.clusters import choose_count, scores
from dsom._measures.tree import Tree, build_tree
from dsom._reading.metadata import typed
from dsom._views import charts, layers
from dsom._views.atlas import Atlas
from dsom._views.captions import captions
from dsom._views.cells import cells_of, ridge_strengths
from dsom._views.colours import INK
from dsom._views.crown import crown_of
from dsom._views.figures import saved_as, show_map
from dsom._views.grouping import Namer
from dsom._views.page import render_page
from dsom._views.picture import Picture
from dsom._views.telling import most_telling

# About the most bytes of items that a page holds. A notebook stores the page in its own file.
_IN_A_FILE, _IN_A_NOTEBOOK = 30_000_000, 3_000_000


def write_pictures(finished: Finished, folder: Path) -> None:
    atlas, tree = _atlas(finished, None), _tree(finished)
    kinds = filter(None, ["png", finished.summary["figure"]])
    with saved_as(*(folder / f"map.{kind}" for kind in kinds)) as figure:
        show_map(atlas.picture, figure=figure)
    if finished.clusters is not None:
        with saved_as(folder / "clusters.png") as figure:
            _draw_clusters(figure, finished, atlas, tree)
    page = _page(finished, atlas, tree, _IN_A_FILE)
    (folder / "map.html").write_bytes(page.encode(errors="replace"))


def draw_map(finished: Finished, colour_by: str | None, ax: Axes | None) -> Axes:
    return show_map(_atlas(finished, colour_by).picture, ax)


def notebook_html(finished: Finished) -> str:
    """The page in a frame of its own, so that it shares no name or style with anything else."""
    page = _page(finished, _atlas(finished, None), _tree(finished), _IN_A_NOTEBOOK)
    return (
        '<iframe title="Map" sandbox="allow-scripts allow-downloads" width="100%" height="820" '
        f'style="border: 1px solid #d9dde3" srcdoc="{html.escape(page)}"></iframe>'
    )


def _atlas(finished: Finished, colour_by: str | None) -> Atlas:
    fitted, items, units = finished.fitted, finished.items, finished.units
    colour_by = finished.summary["colour_by"] if colour_by is None else colour_by
    check_colour_by(colour_by, finished.metadata, finished.clusters is not None)
    weighted = "weight" in units
    weights = items.weight.to_numpy(float) if weighted else np.ones(len(items))
    placed = layers.Placed(items.unit.to_numpy(), weights, len(units))
    sizes, cells = placed.sizes, cells_of(fitted.grid)
    columns = {
        name: layers.metadata_layer(name, typed(items[name]), placed) for name in finished.metadata
    }
    heights = layers.u_matrix_layer(units.u_matrix.to_numpy())
    choices = {"count": layers.count_layer(sizes, weighted), "u_matrix": heights}
    measures = list(choices.values())
    telling = most_telling(list(columns.values()), placed.units)
    kinds = [layer for layer in columns.values() if not layer.ordered]
    parts = placed.units if finished.clusters is None else items.cluster.to_numpy()
    namer, grouping = Namer(fitted, sizes, most_telling(kinds, parts)), None
    if finished.clusters is not None:
        medoids = finished.clusters.medoid.tolist()
        grouping = namer.grouping(cells, units.cluster.to_numpy(), medoids)
        choices["cluster"] = layers.cluster_layer(grouping.groups, grouping.names)
    layer = (choices | columns).get(colour_by) or telling or choices.get("cluster", measures[0])
    ridges = ridge_strengths(cells, fitted.between_units) if layer is heights else None
    # Row numbers would only take room from the colours.
    nameless = telling and items["item"].iloc[:1000].tolist() == numbered(min(1000, len(items)))
    written = () if nameless else captions(units.prototype.tolist(), sizes)
    source = finished.summary["input"]
    title = Path(source).name if source else None
    picture = Picture(cells, layer, sizes, weighted, written, grouping, ridges, title)
    return Atlas(picture, columns, measures, namer)


def _tree(finished: Finished) -> Tree:
    return build_tree(finished.fitted, finished.summary["linkage"])


def _page(finished: Finished, atlas: Atlas, tree: Tree, budget: int) -> str:
    prototypes = finished.units.prototype.tolist()
    return render_page(atlas, tree, finished.items, prototypes, finished.summary["trust"], budget)


def _draw_clusters(figure: Figure, finished: Finished, atlas: Atlas, tree: Tree) -> None:
    fitted, groups = finished.fitted, finished.units.cluster.to_numpy()
    count, linkage = groups.max() + 1, finished.summary["linkage"]
    # If map.png gives its colours to something else, the same colours here would mislead.
    shades = [swatch.colour for swatch in atlas.picture.layer.swatches]
    shades = shades if atlas.picture.coloured_by_cluster else [INK] * count
    figure.set_size_inches(11.5, 5)
    left, right = map(figure.add_axes, [(0.02, 0.11, 0.5, 0.85), (0.6, 0.11, 0.38, 0.85)])
    charts.draw_dendrogram(left, crown_of(tree, count), atlas.namer, groups, shades, linkage)
    charts.draw_scores(right, scores(fitted, tree), choose_count(fitted, tree), count)
