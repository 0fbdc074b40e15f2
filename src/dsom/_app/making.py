"""`make_map`: read, train, measure."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dsom._app.clustering import cluster_table, group_units
from dsom._app.colouring import check_colour_by
from dsom._app.finished import Finished
from dsom._app.inputs import is_path, load_data, load_metadata
from dsom._app.measuring import measure_map, survey_of
from dsom._app.options import Options
from dsom._app.result import MapResult
from dsom._app.tables import apart_from_ours, item_table, place, unit_table
from dsom._app.training import TrainingSet, train, training_set, with_all_items
from dsom._base.version import __version__
from dsom._measures import order
from dsom._model.fitted import FittedMap
from dsom._model.placing import Placement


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
    names = list(apart_from_ours(metadata, dataset.weights is not None))
    check_colour_by(settings.colour_by, names, settings.clusters is not None)
    part = training_set(dataset, settings)
    return finish(data, part, train(part, settings), metadata, settings)


def finish(
    data: Any,
    part: TrainingSet,
    fitted: FittedMap,
    metadata: pd.DataFrame,
    options: Options,
    placed: Placement | None = None,
) -> MapResult:
    """Place every item on a fitted map, unless that is done, and measure it."""
    dataset, metadata = part.dataset, apart_from_ours(metadata, part.dataset.weights is not None)
    placed = placed or place(fitted, dataset.content, fitted.references, options.jobs)
    distinct = Placement._make(values[part.firsts] for values in placed)
    fitted = with_all_items(fitted, part, distinct)
    survey = survey_of(fitted, part, distinct)
    items = item_table(fitted, dataset.labels, placed)
    counts = np.bincount(placed.units, minlength=fitted.grid.n_units)
    units = unit_table(fitted).assign(count=counts, u_matrix=order.u_matrix(fitted))
    if dataset.weights is not None:
        units["weight"] = np.bincount(placed.units, dataset.weights, len(units))
    summary = _describe_run(data, fitted, options) | {
        "n_items": len(items),
        "n_training_items": fitted.n_items,
        "n_units": len(units),
        "n_units_used": int(np.count_nonzero(counts)),
        **measure_map(survey, len(part.firsts)),
        "u_matrix": units.u_matrix.tolist(),
    }
    clusters = None
    if options.clusters is not None:
        groups, verdict = group_units(fitted, options)
        fitted = replace(fitted, groups=groups)
        units["cluster"], items["cluster"] = groups, groups[placed.units]
        clusters = cluster_table(fitted, survey, part, groups[placed.units], metadata)
        summary |= verdict | {"trust": summary["trust"] + verdict.get("trust", [])}
    items = pd.concat([items, metadata], axis=1)
    if dataset.weights is not None:
        items["weight"] = dataset.weights
    return MapResult(Finished(fitted, items, units, summary, clusters, list(metadata)))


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
