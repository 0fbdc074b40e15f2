"""`open_map`: a written map as a result again, without its input."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dsom._base.errors import InputError
from dsom._base.types import Indices
from dsom._data.column_types import Notation
from dsom._data.dataset import Dataset
from dsom._data.matrix import Matrix, numbered, places_of
from dsom._estimators import estimator_of
from dsom._measures.clusters import ClusterSummaries
from dsom._model.file import load_map
from dsom._model.fitted import FittedMap
from dsom._pipeline.clustering import Measure, from_means, set_clusters
from dsom._pipeline.colour_by import find_colouring
from dsom._pipeline.details import Details, load_details
from dsom._pipeline.inputs import load_metadata, with_types
from dsom._pipeline.options import DRAWING, Options, as_json
from dsom._pipeline.placed import read_placed
from dsom._pipeline.result import MapResult, with_rows_of
from dsom._pipeline.tables import append
from dsom._pipeline.tsv import read_tsv
from dsom._reading.table.items import notation_of

_NEEDED = ("summary.json", "model.npz", "assignments.tsv", "units.tsv")
_INHERITED = ("clusters", "linkage", "colour_by", "figure", "view", "scale", "title", "unit_labels")


def open_map(folder: str | os.PathLike[str], **options: Any) -> MapResult:
    """Open a written map, as ``dsom draw`` does. Nothing is trained, and the input is not read.

    Parameters
    ----------
    folder : path
        What ``dsom map`` or ``MapResult.write`` wrote, in this or an earlier release.
    **options
        Those of ``make_map`` that retrain nothing: ``metadata``, ``clusters``, ``linkage``,
        ``colour_by``, ``scale``, ``view``, ``title``, ``unit_labels``, ``figure`` and ``new``; and
        for the metadata ``na``, ``order`` and ``dates``. The others stay as they were. Metadata is
        added to the map's own, and replaces its columns of the same name.

    Returns
    -------
    MapResult

    Examples
    --------
    >>> import tempfile, dsom
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dsom.make_map(["walk", "talk", "stalk", "jump", "bump", "lump"]).write(folder)
    ...     dsom.open_map(folder, clusters=2).clusters["size"].tolist()
    [3, 3]
    """
    folder, given = Path(folder), Options.given(options)
    changed = {"colour_by" if name == "color_by" else name for name in options}
    for name in changed - set(DRAWING):
        raise TypeError(f"{name!r} would train the map again. Pass it to make_map, with the data.")
    result, measure = _read(folder, given.jobs)
    summary = result.summary
    summary |= {name: value for name, value in as_json(given).items() if name in changed}
    if "colour_by" not in changed and summary["colour_by"] == "cluster" and not summary["clusters"]:
        summary["colour_by"] = None
    result.som.view = summary["view"]
    result._new = read_placed(given.new, result.som._map)
    result.som._map = replace(
        result.som._map, settings=result.som._map.settings | {"view": summary["view"]}
    )
    if given.has_metadata:
        _add_metadata(result, given)
    set_clusters(result, measure, keep=changed.isdisjoint(["clusters", "linkage"]))
    find_colouring(
        summary["colour_by"], summary["scale"], result._typed_metadata(), result._features(),
        result.clusters is not None, list(result._features()),
    )  # fmt: skip
    return result


def _read(folder: Path, jobs: int | None) -> tuple[MapResult, Measure | None]:
    for name in [name for name in _NEEDED if not (folder / name).is_file()][:1]:
        raise InputError(f"{folder} has no {name}. Give the whole folder that `dsom map` wrote.")
    fitted = load_map(folder / "model.npz")
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        if summary["dsom_version"] == "0.1.0" and summary["clusters"]:
            summary.setdefault("linkage", "average")  # the only one that it had
        summary = {name: getattr(Options, name) for name in _INHERITED} | {"trust": []} | summary
        Options.given({name: summary[name] for name in _INHERITED})
        items, units, metadata = _tables(folder, summary, fitted)
        measure = _stored_measure(folder, items, units) if "cluster" in units else None
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"The files in {folder} are damaged, edited or of different maps "
            f"({str(error).strip():.200}). Write the map again."
        ) from error
    details, typed = Details(), None
    if (folder / "details.npz").exists() and "grid_recall" in summary:
        details, typed = load_details(folder / "details.npz", len(items))
    if typed is None or list(typed) != list(metadata):
        typed = with_types(metadata, Notation())
    items = pd.DataFrame(dict(items.items()) | dict(typed.items()))
    fitted = with_rows_of(fitted, items, "weight" in units)
    if fitted.embedding:
        places = items.iloc[:, -4:].to_numpy().reshape(-1, 2, 2).transpose(1, 0, 2)
        fitted = replace(fitted, embedding=fitted.embedding._replace(places=places))
    if details.to_classes is not None:
        measure = _first_of(measure, from_means(fitted, details.to_classes))
    som = estimator_of(fitted, jobs)
    return MapResult(som, items, units, summary | {"new": None}, None, metadata, details), measure


def _tables(
    folder: Path, summary: dict[str, Any], fitted: FittedMap
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The items, the units, and the metadata as text."""
    items, units = (read_tsv(folder / name) for name in _NEEDED[2:])
    names = list(items)[6 + ("cluster" in units) :]
    n_ours = ("weight" in units) + ("n_incomplete" in summary) + 4 * bool(fitted.embedding)
    metadata = items[names[: len(names) - n_ours]]
    for table, texts in ((items, ["item", "prototype", *metadata]), (units, ["prototype"])):
        for name in table.columns.difference(texts):
            if table[name].iloc[0] in ("True", "False"):
                table[name] = table[name] == "True"
            else:
                table[name] = table[name].astype(
                    int if name in ("unit", "cluster", "count") else float
                )
    counts = np.bincount(items.unit, minlength=fitted.grid.n_units)
    if len(items) != summary["n_items"] or not np.array_equal(counts, units["count"]):
        raise ValueError("assignments.tsv does not have the items of units.tsv")
    in_order = fitted.rows is None or np.array_equal(fitted.rows.units, items.unit)
    if not in_order or (fitted.item_names and units.prototype.tolist() != fitted.prototype_names):
        raise ValueError("the rows are not those of model.npz, in their order")
    return items, units, metadata.mask(metadata == "")


def _stored_measure(folder: Path, items: pd.DataFrame, units: pd.DataFrame) -> Measure | None:
    """Any cluster that the map had already keeps what was measured on the input."""
    if not (folder / "clusters.tsv").exists():
        return None
    table, earlier = read_tsv(folder / "clusters.tsv"), units.cluster.to_numpy().copy()
    medoids = places_of(table.medoid.tolist(), items["item"].tolist())
    spreads, widths = (
        pd.to_numeric(table[name]).to_numpy(float) for name in ("spread", "silhouette")
    )
    # Release 0.2.0 gave zeros for a cluster of which it had measured one item.
    unmeasured = (spreads == 0) & (widths == 0) & (table["size"].astype(int).to_numpy() > 1)
    spreads, widths = (np.where(unmeasured, np.nan, values) for values in (spreads, widths))

    def measure(groups: Indices) -> ClusterSummaries:
        firsts = np.unique(groups, return_index=True)[1]
        olds = earlier[firsts]
        same = np.array([((groups == g) == (earlier == old)).all() for g, old in enumerate(olds)])
        return ClusterSummaries(
            np.where(same, medoids[olds], -1),
            np.where(same, spreads[olds], np.nan),
            np.where(same.all(), widths[olds], np.nan),  # which depend on the other clusters too
        )

    return measure


def _first_of(stored: Measure | None, anew: Measure) -> Measure:
    def measure(groups: Indices) -> ClusterSummaries:
        found = stored(groups) if stored else None
        return found if found and not np.isnan(found.silhouettes).any() else anew(groups)

    return measure


def _add_metadata(result: MapResult, options: Options) -> None:
    items, labels = result.items, result.items["item"].tolist()
    dataset = Dataset(
        Matrix(np.empty((len(labels), 0)), labels),
        items.weight.to_numpy() if "weight" in result.units else None,
        reading=result.som._map.reading,
        notation=notation_of(options),
        is_numbered=labels == numbered(len(labels)),
    )
    more = load_metadata(options, dataset)
    start = list(items).index("distance") + 1 + ("cluster" in result.units)
    stop = start + len(result._metadata)
    metadata = dict(result._typed_metadata().items()) | dict(more.typed.items())
    result.items = pd.DataFrame(dict(items.iloc[:, :start].items()) | metadata)
    append(result.items, dict(items.iloc[:, stop:].items()))
    result._places = list(result.items)[-4:] if result._places else []
    result._metadata |= {name: (more.given[name], more.typed[name].copy()) for name in more.given}
