"""`make_map`: read, train, measure."""

import os
from typing import Any

import numpy as np
import pandas as pd

from dsom._app.finished import Finished
from dsom._app.inputs import is_path, load_data, load_metadata
from dsom._app.options import Options
from dsom._app.result import MapResult
from dsom._app.tables import apart_from_ours, item_table, place, unit_table
from dsom._app.training import TrainingSet, train, training_set
from dsom._base.version import __version__
from dsom._measures import errors, order
from dsom._measures.clusters import super_clusters
from dsom._model.fitted import FittedMap


def make_map(data: Any, **options: Any) -> MapResult:
    """Map data as ``dsom map`` does, with the same options and defaults.

    Parameters
    ----------
    data : path, matrix, DataFrame or list of strings
        A file in any format that ``read_matrix`` reads, or anything that ``fit`` takes.
    **options
        The flags of ``dsom map --help``, such as ``grid="8x8"``, ``clusters=4`` or ``seed=1``.
        ``grid`` may also be a pair or a `Grid`, and ``metadata`` a DataFrame.
    """
    settings = Options.given(options)
    dataset = load_data(data, settings)
    metadata = load_metadata(settings.metadata, dataset)
    part = training_set(dataset, settings)
    return finish(data, part, train(part, settings), metadata, settings)


def finish(
    data: Any, part: TrainingSet, fitted: FittedMap, metadata: pd.DataFrame, options: Options
) -> MapResult:
    """Place every item on a fitted map, and measure it."""
    dataset, metadata = part.dataset, apart_from_ours(metadata)
    placed = place(fitted, dataset.content, fitted.references, options.jobs)
    items = item_table(fitted, dataset.labels, placed)
    counts = np.bincount(placed.units, minlength=fitted.grid.n_units)
    units = unit_table(fitted).assign(count=counts, u_matrix=order.u_matrix(fitted))
    if options.clusters is not None:
        groups = super_clusters(fitted, options.clusters)
        units["cluster"], items["cluster"] = groups, groups[placed.units]
    summary = _describe_run(data, fitted, options) | {
        "n_items": len(items),
        "n_training_items": fitted.n_items,
        "n_units": len(units),
        "n_units_used": int(np.count_nonzero(counts)),
        "quantization_error": errors.quantization_error(fitted, part.matrix),
        "topographic_error": order.topographic_error(fitted, part.matrix),
        "medoid_error": errors.medoid_error(part.matrix, fitted.labels, fitted.weights),
        "neighbour_hits": order.neighbour_hits(fitted, part.matrix, 10, options.jobs),
        "u_matrix": units.u_matrix.tolist(),
    }
    items = pd.concat([items, metadata], axis=1)
    return MapResult(Finished(fitted, items, units, summary, list(metadata)))


def _describe_run(data: Any, fitted: FittedMap, options: Options) -> dict[str, Any]:
    """The settings, as JSON can hold them: of an object in memory, nothing."""

    def plain(value: Any) -> Any:
        if is_path(value):
            return os.fspath(value)
        value = value.item() if isinstance(value, np.generic) else value
        return value if isinstance(value, int | float) else None

    settings = {name: plain(getattr(options, name)) for name in options.declarations()}
    if lattice := fitted.grid._lattice:
        size = f"{lattice.rows}x{lattice.cols}"
        settings |= {"grid": size, "shape": lattice.kind, "toroidal": lattice.toroidal}
    else:
        settings |= {"grid": f"{fitted.grid.n_units}-unit", "shape": "custom"}
    return {"dsom_version": __version__, "input": plain(data), **settings}
