"""The figures and the page of a finished map."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dsom._base.errors import InputError
from dsom._base.messages import listing
from dsom._estimators import fitted_map
from dsom._measures.clusters import choose_count, scores
from dsom._measures.hierarchy import Tree, build_tree
from dsom._pipeline.colour_by import find_column
from dsom._pipeline.features import MOST_SHOWN
from dsom._pipeline.staging import Stage
from dsom._views.figures import charts, planes
from dsom._views.figures.files import new_figure, saved_as, show_map
from dsom._views.page import render_page
from dsom._views.page.rows import Rows
from dsom._views.scene.colours import INK
from dsom._views.scene.dendrogram import dendrogram_of
from dsom._views.scene.picture import Scene

if TYPE_CHECKING:
    from dsom._pipeline.result import MapResult

# About the most bytes of items that a page holds. A notebook stores the page in its own file.
_IN_A_FILE, _IN_A_NOTEBOOK = 45_000_000, 3_000_000


def write_pictures(result: "MapResult", folder: Path) -> None:
    stage, tree = Stage(result), _tree(result)
    if result._features().size:
        with saved_as(folder / "planes.png") as figure:
            _draw_planes(figure, result, stage, None)
    scene = stage.scene(_IN_A_FILE)
    kinds = list(filter(None, ["png", result.summary["figure"]]))
    with saved_as(*(folder / f"map.{kind}" for kind in kinds)) as figure:
        show_map(scene.picture, figure=figure)
    if result.clusters is not None:
        with saved_as(folder / "clusters.png") as figure:
            _draw_clusters(figure, result, scene, tree)
    page = _page(result, scene, tree, _IN_A_FILE)
    (folder / "map.html").write_bytes(page.encode(errors="replace"))


def draw_map(result: "MapResult", ax: Axes | None, **options: Any) -> Axes:
    return show_map(Stage(result, **options).picture(), ax)


def draw_planes(result: "MapResult", names: Sequence[str] | None) -> Figure:
    known = [*result._features(), *result._typed_metadata()]
    for name in [name for name in names or () if name not in known][:1]:
        raise InputError(
            f"There is no feature {name!r}. Choose from {listing(known, 30) or 'none'}."
        )
    if not (result._features().size if names is None else len(names)):
        raise InputError(
            "There is no feature to draw: only a map of a table has some, and a folder of dsom "
            "0.2.0 or earlier did not keep them. You can name columns of the metadata."
        )
    return _draw_planes(new_figure((1, 1), "none"), result, Stage(result), names)


def notebook_html(result: "MapResult") -> str:
    """The page in a frame of its own, so that it shares no name or style with anything else."""
    page = _page(result, Stage(result).scene(_IN_A_NOTEBOOK), _tree(result), _IN_A_NOTEBOOK)
    return (
        '<iframe title="Map" sandbox="allow-scripts allow-downloads" width="100%" height="820" '
        f'style="border: 1px solid #d9dde3" srcdoc="{html.escape(page)}"></iframe>'
    )


def _draw_planes(
    figure: Figure, result: "MapResult", stage: Stage, names: Sequence[str] | None
) -> Figure:
    features = result._features()
    metadata = result._typed_metadata().drop(columns=list(features), errors="ignore")
    names = list(features)[:MOST_SHOWN] if names is None else names
    columns = list(filter(None, (find_column(name, metadata, features) for name in names)))
    scale = result.summary.get("scale", "auto")
    planes.draw_planes(figure, columns, stage.placed, stage.cells, stage.outlines, scale)
    return figure


def _tree(result: "MapResult") -> Tree:
    return build_tree(fitted_map(result.som), result.summary["linkage"])


def _page(result: "MapResult", scene: Scene, tree: Tree, budget: int) -> str:
    neighbours = result._details.neighbours if result._has_its_rows() else None
    table = result._items_as_text().drop(columns=result._places, errors="ignore")
    features = result._features()[[name for name in scene.columns if name not in result._metadata]]
    rows = Rows(table, features, scene, neighbours, budget)
    prototypes, smiles = result.units.prototype.tolist(), result._details.smiles or []
    return render_page(scene, tree, rows, prototypes, smiles, result.summary["trust"], budget)


def _draw_clusters(figure: Figure, result: "MapResult", scene: Scene, tree: Tree) -> None:
    fitted, groups = fitted_map(result.som), result.units.cluster.to_numpy()
    count, linkage = groups.max() + 1, result.summary["linkage"]
    # If map.png gives its colours to something else, the same colours here would mislead.
    shades = [swatch.colour for swatch in scene.picture.colouring.swatches]
    shades = shades if scene.picture.coloured_by_cluster else [INK] * count
    figure.set_size_inches(12.5, max(5, min(0.15 * count, 12)))
    left, right = map(figure.add_axes, [(0.02, 0.11, 0.56, 0.85), (0.65, 0.11, 0.33, 0.85)])
    charts.draw_dendrogram(left, dendrogram_of(tree, count), scene.namer, groups, shades, linkage)
    charts.draw_scores(right, scores(fitted, tree), choose_count(fitted, tree), count)
