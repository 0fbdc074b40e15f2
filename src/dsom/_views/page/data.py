"""What the page's scripts need to draw the same picture as the figure."""

import base64
from dataclasses import replace
from typing import Any

import numpy as np

from dsom._base.types import Floats
from dsom._measures.clusters import choose_count
from dsom._measures.hierarchy import Tree, cut
from dsom._views.page.packing import pack
from dsom._views.page.rows import on_the_sheet, zoom_of
from dsom._views.scene import clusters, colourings, colours
from dsom._views.scene.captions import shared_ends
from dsom._views.scene.cells import ridge_strengths
from dsom._views.scene.colourings import Colouring, Swatch
from dsom._views.scene.dendrogram import dendrogram_of
from dsom._views.scene.picture import Scene
from dsom._views.scene.scales import Scale, scale_of
from dsom._views.scene.structures import structures

_MOST_CUTS = 24
_NEARNESS_STEPS = 16  # so that two go in a byte
_MOST_STRUCTURES = 1200


def describe_map(scene: Scene, prototypes: list[str]) -> dict[str, Any]:
    picture, fitted, (grid, free) = scene.picture, scene.namer.fitted, scene.views
    cells, new = picture.cells, picture.new
    return {
        "centres": cells.centres.round(4).tolist(),
        "corners": cells.corners.round(4).tolist(),
        "bounds": cells.bounds.tolist(),
        "sides": pack(cells.sides),
        "walls": pack(np.rint(1000 * (cells.walls - cells.centres[cells.sides[:, :1]]))),
        "ridges": pack(np.ceil(100 * ridge_strengths(cells, fitted.between_units))),
        "showRidges": picture.ridges is not None,
        "links": cells.links.round(4).tolist(),
        "sizes": pack(picture.sizes),
        "weighted": picture.dots.placed.is_weighted,
        "view": int(picture is free),
        "anchors": pack(on_the_sheet(free, free.dots.anchors).T),
        "diameters": [grid.dots.diameter, 1.25 * free.dots.diameter * zoom_of(free)],
        "notes": [view.notes() for view in scene.views],
        "showLabels": bool(picture.labels or picture.captions or picture.smiles),
        "sharedEnds": shared_ends(prototypes),
        "exactNeighbours": fitted.sampling is None,
        "new": new and {
            "names": new.names,
            "places": [pack(on_the_sheet(v, v.new.places).T) for v in scene.views if v.new],
        },
        "badge": clusters.BADGE,
        "colours": {
            name.lower(): getattr(colours, name)
            for name in ("INK", "MIXED", "EMPTY", "OTHER", "MISSING", "RIDGE")
        },
    }  # fmt: skip


def describe_structures(smiles: list[str]) -> list[str]:
    pictures = structures(smiles if len(smiles) <= _MOST_STRUCTURES else [], "svg", 220)
    return [f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}" for svg in pictures]


def describe_colourings(scene: Scene) -> dict[str, Any]:
    """``first`` is None to open on the clusters."""
    named: list[tuple[str | None, Colouring]] = [*scene.columns.items()]
    named += [(None, colouring) for colouring in scene.others]
    first = next((k for k, (_, c) in enumerate(named) if c is scene.picture.colouring), None)
    described = [
        _describe_colouring(colouring, scene) | {"column": name} for name, colouring in named
    ]
    return {"colourings": described, "first": first}


def _describe_colouring(colouring: Colouring, scene: Scene) -> dict[str, Any]:
    placed, classes = scene.picture.dots.placed, colouring.of_items
    classes = colouring.leading[placed.units] if classes is None else classes
    totals = np.bincount(classes + 1, placed.weights, len(colouring.swatches) + 1)[1:]
    return {
        "title": colouring.title,
        "swatches": [swatch._asdict() for swatch in colouring.swatches],
        "tints": colouring.tints,
        "leading": pack(colouring.leading),
        "totals": pack(totals),
        "nProper": colouring.n_proper,
        "values": None if colouring.values is None else pack(colouring.values),
        "marks": None if colouring.marks is None else pack(colouring.marks),
        "scale": colouring.scale and _describe_scale(colouring.scale, colouring.is_of_cells),
    }


def _describe_scale(scale: Scale, is_of_cells: bool) -> dict[str, Any]:
    return {"ticks": scale.ticks(4), "remark": scale.remark, "ofCells": is_of_cells}


def describe_clusters(scene: Scene, tree: Tree) -> dict[str, Any]:
    asked = scene.picture.outlines
    n_asked = len(asked.names) if asked else 1
    dendrogram = dendrogram_of(tree, n_asked)
    counts = sorted({*range(1, min(_MOST_CUTS, dendrogram.n_tips) + 1), n_asked})
    cuts = []
    for count in counts:
        if asked and count == n_asked:
            shown = asked
        else:
            shown = scene.namer.outlines(scene.picture.cells, cut(tree, count))
        cuts.append(
            {
                "names": shown.names,
                "ofNodes": dendrogram.groups_of_nodes(shown.groups).tolist(),
                "height": dendrogram.height_of_cut(count),
                "patches": pack(shown.patches),
                "areas": pack(shown.areas / shown.room),
            }
        )
    is_clear = asked.is_clear if asked else choose_count(scene.namer.fitted, tree).clear
    nodes = ("places", "heights", "parents", "spans")
    return {
        "tips": pack(dendrogram.tips),
        **{name: getattr(dendrogram, name).tolist() for name in nodes},
        "cuts": cuts,
        "first": counts.index(n_asked),
        "colours": colours.CATEGORIES,
        "tints": colourings.tints_of([Swatch("", colour) for colour in colours.CATEGORIES]),
        "note": "" if is_clear else clusters.UNCLEAR,
    }


def describe_nearness(between_units: Floats, budget: int) -> dict[str, Any]:
    """Two classes go in a byte. Beyond ``budget`` bytes only some units have a row, and each of
    the others borrows that of the most similar one."""
    n_units = len(between_units)
    scale = scale_of(between_units[:: 1 + n_units // 200].ravel(), "quantile")
    scale = replace(scale, edges=scale.edges[:: max(1, scale.n_steps // _NEARNESS_STEPS)])
    n_rows = int(np.clip(2 * budget // n_units, 1, n_units))
    owners = np.linspace(0, n_units - 1, n_rows).round().astype(np.int64)
    rows = between_units if n_rows == n_units else between_units[owners]
    row_of = rows.argmin(axis=0)
    row_of[owners] = np.arange(n_rows)
    classes = np.zeros((n_rows, n_units + n_units % 2), np.uint8)
    for limit in scale.edges[1:-1]:
        classes[:, :n_units] += rows >= limit
    return {
        "swatches": [
            Swatch(*pair)._asdict()
            for pair in zip(
                scale.names(), colours.steps(colours.NUMBERS[::-1], scale.n_steps), strict=True
            )
        ],
        "tints": colours.steps(colours.NEARNESS[::-1], scale.n_steps),
        "scale": _describe_scale(scale, True),
        "owners": pack(owners),
        "rowOf": pack(row_of),
        "classes": pack(classes[:, ::2] | classes[:, 1::2] << 4),
    }
