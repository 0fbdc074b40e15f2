"""What the page's scripts need to draw the same picture as `drawing`."""

from typing import Any

import numpy as np

from dsom._measures.tree import Tree, cut
from dsom._views import captions, colours, grouping, marks
from dsom._views.atlas import Atlas
from dsom._views.cells import ridge_strengths
from dsom._views.crown import crown_of
from dsom._views.layers import Layer, Swatch, dotted
from dsom._views.page.packing import pack

_MOST_CUTS = 24


def describe_map(atlas: Atlas) -> dict[str, Any]:
    picture, between_units = atlas.picture, atlas.namer.fitted.between_units
    shares = [layer.shares for layer in atlas.columns.values() if layer.shares is not None]
    cells, band = picture.cells, captions.band_height(picture.captions)
    whole = [int(size) for size in np.unique(picture.sizes) if 1 <= size <= marks.MOST_DOTS]
    return {
        "centres": cells.centres.round(4).tolist(),
        "corners": cells.corners.round(4).tolist(),
        "bounds": cells.bounds.tolist(),
        "sides": pack(cells.sides),
        "walls": pack(np.rint(1000 * (cells.walls - cells.centres[cells.sides[:, :1]]))),
        "ridges": pack(np.ceil(100 * ridge_strengths(cells, between_units))),
        "showRidges": picture.ridges is not None,
        "links": cells.links.round(4).tolist(),
        "sizes": pack(picture.sizes),
        "weighted": picture.weighted,
        "spots": {size: marks.spots(size).round(2).tolist() for size in whole},
        "pitch": marks.dot_pitch(picture.sizes, np.column_stack([picture.sizes, *shares])),
        "dot": marks.DOT,
        "smallestPie": marks.SMALLEST_PIE,
        "discs": {"captioned": picture.disc(True), "bare": picture.disc(False)},
        "notes": {"dots": picture.notes(True), "pies": picture.notes(False)},
        "captions": [(lines, round(size, 3)) for lines, size in picture.captions],
        "type": {"size": picture.type_size, "band": band, "y": captions.BOTTOM - band / 2},
        "badge": {"offset": grouping.BADGE, "room": grouping.ROOM_FOR_BADGE},
        "colours": {
            name.lower(): getattr(colours, name)
            for name in ("INK", "MIXED", "EMPTY", "OTHER", "MISSING", "RIDGE")
        },
    }


def describe_layers(atlas: Atlas) -> dict[str, Any]:
    """``first`` is None to open on the clusters."""
    layers = [*atlas.columns.values(), *atlas.measures]
    first = next((k for k, layer in enumerate(layers) if layer is atlas.picture.layer), None)
    return {"layers": list(map(_describe_layer, layers)), "first": first}


def describe_swatches(swatches: list[Swatch]) -> list[dict[str, str]]:
    return [swatch._asdict() for swatch in swatches]


def describe_clusters(atlas: Atlas, tree: Tree) -> dict[str, Any]:
    asked = atlas.picture.grouping
    n_asked = len(asked.names) if asked else 1
    crown = crown_of(tree, n_asked)
    counts = sorted({*range(1, min(_MOST_CUTS, crown.n_twigs) + 1), n_asked})
    cuts = []
    for count in counts:
        if asked and count == n_asked:
            shown = asked
        else:
            shown = atlas.namer.grouping(atlas.picture.cells, cut(tree, count))
        cuts.append(
            {
                "names": shown.names,
                "ofNodes": crown.groups_of_nodes(shown.groups).tolist(),
                "height": crown.height_of_cut(count),
                "patches": pack(shown.patches),
                "areas": pack(shown.areas),
            }
        )
    nodes = ("places", "heights", "parents", "spans")
    return {
        "twigs": pack(crown.twigs),
        **{name: getattr(crown, name).tolist() for name in nodes},
        "cuts": cuts,
        "first": counts.index(n_asked),
        "swatches": describe_swatches([dotted("", colour) for colour in colours.CATEGORIES]),
    }


def _describe_layer(layer: Layer) -> dict[str, Any]:
    return {
        "title": layer.title,
        "swatches": describe_swatches(layer.swatches),
        "leading": pack(layer.leading),
        "values": None if layer.values is None else pack(layer.values),
        "shares": None if layer.shares is None else pack(layer.shares),
    }
