"""The files that ``dsom map`` writes."""

import json
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import dsom
from dsom import quality
from dsom._drawing import draw_units, figure_size
from dsom._estimator import SOM
from dsom._layers import Layer, cluster_layer, count_layer, metadata_layer, u_matrix_layer
from dsom._mapping import Items
from dsom._page import render_page
from dsom._placing import place_rows, place_strings, unit_table
from dsom._reading.contents import Strings
from dsom._reading.metadata import read_metadata, typed
from dsom._settings import Settings
from dsom._staging import staging
from dsom._tsv import write_tsv

FILES = ("assignments.tsv", "units.tsv", "summary.json", "model.npz", "map.png", "map.html")
_MEASURES = ("quantization_error", "topographic_error", "medoid_error", "neighbour_hits")
_OWN_COLUMNS = ("item", "unit", "x", "y", "prototype", "distance", "cluster")


def load_metadata(settings: Settings, items: Items) -> pd.DataFrame:
    if settings.metadata is None:
        return pd.DataFrame()
    table = read_metadata(settings.metadata, items.whole.labels)
    for name in table.columns.intersection(_OWN_COLUMNS):
        renamed = f"metadata_{name}"
        while renamed in table:
            renamed = f"metadata_{renamed}"
        table = table.rename(columns={name: renamed})
    return table


def write_map(
    folder: Path,
    som: SOM,
    items: Items,
    metadata: pd.DataFrame,
    settings: Settings,
    notes: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """Write `FILES`, and return the summary. ``notes`` go into it too."""
    whole, n_units = items.whole, som.grid_.n_units
    if isinstance(whole, Strings):
        placed = place_strings(som, whole.texts, whole.labels)
    else:
        placed = place_rows(som, whole.values, som._references(), whole.labels)
    labels = placed.unit.to_numpy()
    counts, heights = np.bincount(labels, minlength=n_units), quality.u_matrix(som)
    units = unit_table(som).assign(count=counts, u_matrix=heights)
    layers = [count_layer(counts.astype(float)), u_matrix_layer(heights)]
    if settings.clusters is not None:
        groups = quality.super_clusters(som, settings.clusters)
        units["cluster"], placed["cluster"] = groups, groups[labels]
        layers.insert(0, cluster_layer(groups))
    layers += [metadata_layer(name, typed(metadata[name]), labels, n_units) for name in metadata]
    summary = _summarise(som, items, settings, counts) | (notes or {})
    prototypes = units.prototype.where(counts > 0, "").tolist()
    with staging(folder) as scratch:
        write_tsv(pd.concat([placed, metadata], axis=1), scratch / "assignments.tsv")
        write_tsv(units, scratch / "units.tsv")
        (scratch / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")
        som.save(scratch / "model.npz")
        _save_picture(som, layers[0], prototypes, scratch / "map.png")
        page = render_page(Path(settings.input).name, som.grid_, prototypes, placed, layers)
        (scratch / "map.html").write_text(page, encoding="utf-8", errors="replace")
    return summary


def _summarise(som: SOM, items: Items, settings: Settings, counts: np.ndarray) -> dict[str, Any]:
    lattice = som.grid_._lattice
    assert lattice is not None
    return {
        "dsom_version": dsom.__version__,
        **asdict(settings),
        "grid": f"{lattice.rows}x{lattice.cols}",
        "n_items": len(items.whole.labels),
        "n_training_items": len(items.names),
        "n_units": len(counts),
        "n_units_used": int(np.count_nonzero(counts)),
        **{name: getattr(quality, name)(som, items.matrix) for name in _MEASURES},
        "u_matrix": quality.u_matrix(som).tolist(),
    }


def _save_picture(som: SOM, layer: Layer, prototypes: list[str], path: Path) -> None:
    figure = Figure(figsize=figure_size(som.grid_), layout="constrained")
    draw_units(figure.subplots(), som.grid_, layer, prototypes)
    with warnings.catch_warnings(record=True, action="always") as caught:
        figure.savefig(path, dpi=150, bbox_inches="tight")
    if any("missing from font" in str(warning.message) for warning in caught or []):
        warnings.warn("The font of map.png lacks some letters; map.html has all.", stacklevel=2)
