"""`make_map`: read, train, measure."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dsom._base.progress import progress
from dsom._base.version import __version__
from dsom._data.dataset import Dataset
from dsom._data.metrics.molecules import Tanimoto
from dsom._data.metrics.strings import as_strings
from dsom._data.validation import weighted_mean
from dsom._estimators import estimator_of
from dsom._grid import Grid
from dsom._measures import quality as measures
from dsom._measures.clusters import means_to_classes
from dsom._measures.evaluation import Evaluation, HeldOutEvaluation, evaluation_of
from dsom._measures.quality import shuffled_layout
from dsom._measures.trust import trust_sentences, view_sentence
from dsom._model.embedding import with_places
from dsom._model.fit import fit, with_rows
from dsom._model.fitted import FittedMap
from dsom._model.placing import Placement
from dsom._model.training_set import TrainingSet
from dsom._pipeline.clustering import from_data, set_clusters
from dsom._pipeline.colour_by import find_colouring, readings_of
from dsom._pipeline.details import Details
from dsom._pipeline.features import Features
from dsom._pipeline.inputs import Metadata, is_path, load_data, load_metadata
from dsom._pipeline.options import Options, as_json
from dsom._pipeline.placed import read_placed
from dsom._pipeline.result import MapResult
from dsom._pipeline.tables import (
    append,
    append_places,
    item_table,
    unit_table,
    warn_of_incomplete,
)
from dsom._pipeline.training import plan_training
from dsom._training.embedding.views import VIEWS
from dsom._training.layout import layout

_MOST_MEANS = 2_000_000


def make_map(
    data: Any, *, metric: str | Callable[[Any, Any], Any] | None = None, metadata: Any = None,
    grid: str | tuple[int, int] | Grid | None = None, shape: str = "hexagonal",
    toroidal: bool = False, method: str = "refined", seed: int = 0, iterations: int = 100,
    init: str = "random", sample: int | None = None, effort: float = 1.0,
    whole_matrix: bool = False, jobs: int | None = None, clusters: int | str | None = None,
    linkage: str = "ward", colour_by: str | None = None, view: str = "grid", scale: str = "auto",
    title: str | None = None, unit_labels: str = "auto", figure: str | None = None, new: Any = None,
    format: str | None = None, similarity: float | None = None, symmetrize: str | None = None,
    missing: float | None = None, column: str | int | None = None, id: str | int | None = None,
    ignore: Any = None, weights: Any = None, pairs: Any = None, labels: Any = None,
    transpose: bool = False, proportions: bool = False, na: Any = None, order: Any = None,
    dates: str | None = None, **options: Any,
) -> MapResult:  # fmt: skip
    """Map data as ``dsom map`` does. Each option is that command's flag of the same name.

    Parameters
    ----------
    data : path, matrix, DataFrame or list of strings
        A file in any format that ``read_matrix`` reads, or anything that ``MedianSOM.fit`` takes.
    metric : str or function, optional
        How to compare the items, such as ``"gower"``, ``"braycurtis"`` or ``"p_distance"``.
        Without it, numbers are taken as dissimilarities, and strings get ``"levenshtein"``.
    metadata : path, DataFrame, Series or dict, optional
        What you know of the items, joined by label. It colours the map and does not shape it.
    grid : "ROWSxCOLS", pair or Grid, optional
        By default a square of about 5√N units, or N/8 if that is fewer; at least 3×3 from 18 items
        on, and at most 33×33 without a matrix.
    shape : "hexagonal" or "rectangular"
        Of a unit.
    toroidal : bool
        Join opposite edges.
    method : "refined", "median" or "relational"
        ``"median"`` is the paper's.
    seed : int
        The same seed gives the same map.
    iterations : int
        Of training.
    init : "random" or "mds"
        The first prototypes.
    sample : int, optional
        Train on so many distinct items, and place all.
    effort : float
        Above 20,000 distinct items: so many times the training, for a closer fit.
    whole_matrix : bool
        Build the matrix above 20,000 items too.
    jobs : int, optional
        Threads; by default all that are allowed. It never changes the result.
    clusters : int or "auto", optional
        Group the units into so many clusters.
    linkage : "ward", "average" or "neighbours"
        How the clusters are joined.
    colour_by : str, optional
        A column of the metadata, a feature, ``"COLUMN=VALUE"``, ``"cluster"``, ``"count"`` or
        ``"u_matrix"``.
    view : "grid" or "free"
        What the figure shows and the page opens on.
    scale : "auto", "linear", "log" or "quantile"
        Of the colours of numbers.
    title : str, optional
        By default the input's name.
    unit_labels : "auto", "all" or "none"
        Names on the figure.
    figure : "svg" or "pdf", optional
        Also write the figure in that format.
    new : path or DataFrame, optional
        Items to mark, as ``dsom predict`` or ``MapResult.predict`` gave them.
    format, similarity, symmetrize, missing, pairs, labels
        How to read dissimilarities, as for ``read_matrix``.
    column, id, ignore, weights, transpose, proportions, na, order, dates
        How to read a table of items, likewise. ``weights`` are counted in training.
    **options
        ``color_by``, for ``colour_by``.

    Returns
    -------
    MapResult
        The map's tables and measures, which it can draw and write.

    Examples
    --------
    >>> import dsom
    >>> words = ["walk", "talk", "stalk", "jump", "bump", "lump"]
    >>> result = dsom.make_map(words, grid="2x2", clusters=2)
    >>> sorted(result.clusters.medoid)
    ['jump', 'talk']
    """
    settings = Options.given(_those_given(locals()))
    dataset = load_data(data, settings)
    metadata = load_metadata(settings, dataset)
    features = Features(dataset)
    check_colours(settings, metadata, features)
    part, params = plan_training(dataset, settings)
    with progress("Training", settings.iterations) as advance:
        fitted = fit(part, params, lambda *_: advance(1))
    return summarise(data, part, fitted, metadata, features, settings)


def _those_given(arguments: dict[str, Any]) -> dict[str, Any]:
    """Those that are not at their default, so that an alias can stand in for one."""
    named = {name: arguments[name] for name in Options.declarations()}
    return {n: v for n, v in named.items() if v is not getattr(Options, n)} | arguments["options"]


def check_colours(options: Options, metadata: Metadata, features: Features) -> None:
    """Before the training, so that a slip costs no wait."""
    asked = [name for name, _ in readings_of(options.colour_by)]
    rows = slice(None) if set(asked).intersection(features.names) else slice(0)
    shown = features.take(rows, np.flatnonzero(np.isin(features.names, asked)))
    has_clusters = options.clusters is not None
    find_colouring(
        options.colour_by, options.scale, metadata.typed, shown, has_clusters, features.names
    )


def summarise(
    data: Any, part: TrainingSet, fitted: FittedMap, metadata: Metadata, features: Features,
    options: Options,
) -> MapResult:  # fmt: skip
    """Lay out and measure a fitted map, and make its tables."""
    dataset, fitted = part.dataset, with_places(with_rows(fitted, part), part)
    fitted = replace(fitted, settings=fitted.settings | {"view": options.view})
    rows, embedding = fitted.rows, fitted.embedding
    assert rows and rows.distances is not None and embedding and embedding.places is not None
    evaluation = evaluation_of(fitted, part)
    counts = np.bincount(rows.units, minlength=fitted.grid.n_units)
    units = unit_table(fitted).assign(count=counts, u_matrix=measures.u_matrix(fitted))
    summary = _describe_run(data, fitted, options) | {
        "n_items": len(rows.units),
        "n_training_items": fitted.n_items,
        "n_units": len(units),
        "n_units_used": int(np.count_nonzero(counts)),
        **_measure(evaluation, len(part.totals) - len(part.incomplete)),
        "u_matrix": units.u_matrix.tolist(),
        "n_features": len(features.names),
    }
    details = _details(evaluation, dataset, features, options)
    items = item_table(fitted, dataset.labels, Placement(rows.units, rows.distances))
    items = pd.concat([items, metadata.typed], axis=1)
    if dataset.weights is not None:
        items["weight"] = dataset.weights
        units["weight"] = np.bincount(rows.units, dataset.weights, len(units))
    if fitted.least_coverage is not None:
        append(items, {"incomplete": rows.items >= fitted.n_items})
        summary["n_incomplete"] = fitted.n_incomplete
        summary["trust"] += warn_of_incomplete(fitted.n_incomplete, len(items))
    append_places(items, embedding.places)
    fitted = replace(fitted, embedding=embedding._replace(neighbours=None))
    som = estimator_of(fitted, options.jobs)
    result = MapResult(som, items, units, summary, None, metadata.given, details)
    result._new = read_placed(options.new, fitted)
    set_clusters(result, from_data(evaluation, part))
    return result


def _details(
    evaluation: Evaluation, dataset: Dataset, features: Features, options: Options
) -> Details:
    fitted, to_classes, smiles = evaluation.fitted, None, None
    assert fitted.rows and fitted.embedding
    n_units, prototypes = fitted.grid.n_units, fitted.rows.firsts[fitted.prototypes]
    if not isinstance(evaluation, HeldOutEvaluation) and fitted.n_items * n_units <= _MOST_MEANS:
        to_classes = means_to_classes(evaluation.matrix, fitted.labels, fitted.weights, n_units)
        to_classes = to_classes.astype(np.float32 if 1e-20 < to_classes.max() < 1e30 else float)
    if isinstance(fitted.metric, Tanimoto):
        smiles = as_strings(dataset.given, "tanimoto")[prototypes].tolist()
    # A prototype is easier to guess than any new item.
    checked, nearest = evaluation.input_rows[evaluation.rows], evaluation.nearest_units()
    kept = ~np.isin(checked, prototypes) | (2 * n_units > len(checked))
    asked = [name for name, _ in readings_of(options.colour_by)]
    return Details(
        features.telling(fitted.rows.units, fitted.rows.weights, asked),
        fitted.embedding.neighbours,
        to_classes,
        checked[kept],
        nearest.units[kept],
        nearest.distances[kept],
        smiles,
    )


def _describe_run(data: Any, fitted: FittedMap, options: Options) -> dict[str, Any]:
    settings = as_json(options)
    if lattice := fitted.grid._lattice:
        size = f"{lattice.rows}x{lattice.cols}"
        settings |= {"grid": size, "shape": lattice.kind, "toroidal": lattice.toroidal}
    else:
        settings |= {"grid": f"{fitted.grid.n_units}-unit", "shape": "custom"}
    return {
        "dsom_version": __version__,
        "input": os.fspath(data) if is_path(data) else None,
        **settings,
    }


def _measure(evaluation: Evaluation, n_distinct: int) -> dict[str, Any]:
    fitted, weights = evaluation.fitted, evaluation.weights
    around = evaluation.neighbourhoods(measures.N_NEAREST, VIEWS)
    near = evaluation.labels, around.units, fitted.grid.hops
    pairs = evaluation.pairs, evaluation.labels, fitted.topology
    measured: dict[str, Any] = {
        "quantization_error": evaluation.quantization_error(),
        "topographic_error": evaluation.topographic_error(),
        "medoid_error": evaluation.medoid_error(),
        "neighbour_hits": weighted_mean(measures.hits(*near), weights),
        "neighbour_hits_shuffled": weighted_mean(measures.shuffled_hits(*near), weights),
        "layout": layout(*pairs),
        "layout_shuffled": shuffled_layout(*pairs),
        "estimated_from": len(evaluation.rows) if len(evaluation.rows) < n_distinct else None,
    }
    random_hits = weighted_mean(measures.hits_of_random_items(*near), weights)
    sentences = trust_sentences(measured, fitted.n_items, near[1].shape[1], random_hits)
    for view, recall, trustworthiness in zip(VIEWS, *around[1:], strict=True):
        scores = {
            "recall": recall,
            "layout": evaluation.layout_of(view),
            "trustworthiness": trustworthiness,
        }
        measured |= {f"{view}_{name}": score for name, score in scores.items()}
        n_dots = measures.dots_counted(len(evaluation.searched))
        sentences.append(view_sentence(view, measured, n_dots))
    if isinstance(evaluation, HeldOutEvaluation) and measured["estimated_from"]:
        searched = len(evaluation.searched)
        among = f", with neighbours sought among {searched:,}" * (searched < n_distinct)
        sentences.append(
            f"These are estimates from {len(evaluation.rows):,} items that training did not "
            f"use{among}."
        )
    return measured | {"trust": sentences}
