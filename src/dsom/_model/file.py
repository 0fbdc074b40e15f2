"""``model.npz``: a fitted map as plain arrays and one JSON header, with no pickle."""

import json
import os
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import IO, Any

import numpy as np

from dsom._base.errors import InputError
from dsom._base.writing import replacing
from dsom._data.batches import Batch
from dsom._data.metrics.choice import describe_metric, restore_metric
from dsom._data.metrics.strings import StringMetric
from dsom._data.packing import pack_items, unpack_items
from dsom._grid import Grid, Lattice, edges_of
from dsom._model.fitted import Embedding, FittedMap, InputRows, Sampling
from dsom._training.class_pairs import ClassPairs
from dsom._training.embedding.views import VIEWS
from dsom._training.relational import Centres, Means

Function = Callable[..., Any] | None
FORMAT_VERSION = 3
# A million names or places would outweigh the map a hundred times.
_MOST_NAMED_ROWS = 100_000


def save_map(fitted: FittedMap, path: str | os.PathLike[str]) -> None:
    with replacing(path) as temporary, temporary.open("wb") as file:
        write_map(fitted, file)


def load_map(path: str | os.PathLike[str], function: Function = None) -> FittedMap:
    with open(path, "rb") as file:  # noqa: PTH123
        return read_map(file, str(path), function)


def write_map(fitted: FittedMap, file: IO[bytes]) -> None:
    arrays: dict[str, Any] = {
        "labels": fitted.labels.astype(np.uint16),
        "prototypes": fitted.prototypes,
        "weights": fitted.weights,
        "between_units": fitted.between_units,
        **{f"history_{name}": values for name, values in fitted.history.items()},
    }
    if pairs := fitted.class_pairs:  # both are symmetric, so each needs half a table
        arrays["class_pairs"] = np.triu(pairs.mean) + np.tril(pairs.rms, -1)
        arrays["class_rms"] = pairs.rms.diagonal()
    if fitted.grid._lattice is None:
        arrays |= {"edges": edges_of(fitted.grid), "positions": fitted.grid.positions}
    if means := fitted.means:
        arrays |= means.centres._asdict() | {"factors": means.factors, "whole": means.whole}
    if fitted.reference_items is not None:
        arrays |= {f"items_{n}": part for n, part in pack_items(fitted.reference_items).items()}
    optional = {"groups": fitted.clusters, **(fitted.sampling._asdict() if fitted.sampling else {})}
    if (rows := fitted.rows) and len(rows.items) > fitted.n_items:
        arrays |= {"row_items": rows.items, "row_weights": rows.weights}
        arrays["row_units"] = rows.units[(rows.items < 0) | (rows.items >= fitted.n_items)].astype(
            np.uint16
        )
    if embedding := fitted.embedding:
        arrays |= {"free_centres": embedding.free_centres, "anchors": embedding.anchors}
        if embedding.places is not None and embedding.places.shape[1] <= _MOST_NAMED_ROWS:
            arrays["places"] = _offsets(fitted, embedding.places)
    arrays |= {name: values for name, values in optional.items() if values is not None}
    text = json.dumps(_header(fitted), default=lambda value: np.asarray(value).tolist())
    np.savez_compressed(file, header=np.frombuffer(text.encode(), np.uint8), **arrays)


def read_map(
    file: IO[bytes], name: str, function: Function = None, items: Batch | None = None
) -> FittedMap:
    """``items`` are the references, if they were kept apart."""
    try:
        with np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
        header = json.loads(arrays.pop("header").tobytes())
        version = header["format_version"]
        fitted = (
            rebuild(header, arrays, _grid(header, arrays), items)
            if version <= FORMAT_VERSION
            else None
        )
    # The parsers of zip, zlib and .npy headers raise nearly every kind of error on damaged bytes.
    except Exception as error:
        raise InputError(
            f"{name} is not a dsom model, or it is damaged. Use the model.npz that "
            f"`dsom map` or `save` wrote, or train the map again."
        ) from error
    if fitted is None:
        raise InputError(
            f"{name} has format version {version}, and this dsom reads up to "
            f"{FORMAT_VERSION}. Upgrade dsom."
        )
    if function is None:
        return fitted
    if fitted.metric is None:
        raise InputError(f"{name} was trained on a matrix. Load it without metric=.")
    return replace(fitted, metric=restore_metric(**header["metric"], function=function))


def _grid(header: dict[str, Any], arrays: dict[str, Any]) -> Grid:
    if header["lattice"]:
        return Grid._from_lattice(Lattice(**header["lattice"]))
    return Grid.from_edges(arrays["edges"], arrays["positions"])


def rebuild(
    header: dict[str, Any], arrays: dict[str, Any], grid: Grid, references: Batch | None = None
) -> FittedMap:
    _migrate(header, arrays)
    n_items, n_units = len(arrays["labels"]), grid.n_units

    # Kernels do not check their indices, so a damaged file must stop here.
    def indices(name: str, length: int, bound: float, least: int = 0) -> np.ndarray:
        values = arrays[name].astype(np.int64, casting="safe").reshape(length)
        if values.min(initial=0) < least or values.max(initial=0) >= bound:
            raise ValueError(f"{name} is out of range")
        return values

    def numbers(name: str, *shape: int) -> np.ndarray:
        return arrays[name].astype(np.float64).reshape(shape)

    def named(prefix: str) -> dict[str, np.ndarray]:
        return {n.removeprefix(prefix): v for n, v in arrays.items() if n.startswith(prefix)}

    means = pairs = sampling = None
    if header["method"] == "relational":
        centres: Any = Centres(
            indices("classes", n_items, n_units),
            float(arrays["radius"]),
            numbers("scales", n_units),
            numbers("offsets", n_units),
        )
        means = Means(centres, numbers("factors", n_items), bool(arrays["whole"]))
    if "class_pairs" in arrays:
        both = numbers("class_pairs", n_units, n_units)
        upper, lower = np.triu(both, 1), np.tril(both, -1)
        rms = lower + lower.T + np.diag(numbers("class_rms", n_units))
        pairs = ClassPairs(np.triu(both) + upper.T, rms)
    if "held_out" in arrays:
        seen = indices("rows", n_items, np.inf) if "rows" in arrays else None
        sampling = Sampling(seen, indices("held_out", -1, n_items if seen is None else np.inf))
    settings = header["settings"]
    fitted = FittedMap(
        grid,
        settings | {"radius": None if settings["radius"] is None else tuple(settings["radius"])},
        indices("labels", n_items, n_units),
        indices("prototypes", n_units, n_items),
        numbers("weights", n_items),
        numbers("between_units", n_units, n_units),
        named("history_"),
        pairs,
        header["objective"],
        header["fence"],
        means,
        header["item_names"],
        header["metric"] and restore_metric(**header["metric"]),
        unpack_items(named("items_")) if references is None and header["metric"] else references,
        header["reading"],
        indices("groups", n_units, n_units) if "groups" in arrays else None,
        sampling,
        header["unit_names"],
        least_coverage=header["least_coverage"],
    )
    expected = (fitted.item_names, n_items), (fitted.reference_items, len(fitted.references))
    if any(values is not None and len(values) != length for values, length in expected):
        raise ValueError("the names or the items are incomplete")
    if "anchors" in arrays:
        centres, anchors = numbers("free_centres", n_units, 2), numbers("anchors", 2, n_units, 2)
        fitted = replace(fitted, embedding=Embedding(centres, anchors, None))
    if "row_items" not in arrays:
        return _with_places(fitted.with_items_as_rows(), arrays) if header["has_rows"] else fitted
    items = indices("row_items", -1, arrays["row_items"].size, least=-1)
    units, others = fitted.labels.take(items, mode="clip"), (items < 0) | (items >= n_items)
    units[others], names = indices("row_units", int(others.sum()), n_units), header["row_names"]
    rows = InputRows(items, units, numbers("row_weights", len(items)), names)
    if not n_items <= len(rows.firsts) == items.max() + 1 or len(names or items) != len(items):
        raise ValueError("the rows are incomplete")
    return _with_places(replace(fitted, rows=rows), arrays)


def _offsets(fitted: FittedMap, places: np.ndarray) -> np.ndarray:
    """From the units' centres, for which single precision is enough."""
    assert fitted.rows is not None
    centres = np.array([fitted.view(name).centres for name in VIEWS])
    return (places - centres[:, fitted.rows.units]).astype(np.float32)


def _with_places(fitted: FittedMap, arrays: dict[str, Any]) -> FittedMap:
    if not (fitted.embedding and fitted.rows and "places" in arrays):
        return fitted
    units, views = fitted.rows.units, map(fitted.view, VIEWS)
    offsets = arrays["places"].reshape(2, len(units), 2)
    places = [
        view.rounded(view.centres[units] + at) for view, at in zip(views, offsets, strict=True)
    ]
    return replace(fitted, embedding=fitted.embedding._replace(places=np.array(places)))


def _header(fitted: FittedMap) -> dict[str, Any]:
    lattice = fitted.grid._lattice
    large, rows = fitted.sampling is not None, fitted.rows
    named = rows and fitted.n_items < len(rows.items) <= _MOST_NAMED_ROWS
    return {
        "format_version": FORMAT_VERSION,
        "method": fitted.method,
        "settings": fitted.settings,
        "lattice": lattice and asdict(lattice),
        "item_names": None if large else fitted.item_names,
        "unit_names": fitted.prototype_names if large else None,
        "metric": fitted.metric and describe_metric(fitted.metric),
        "reading": fitted.reading,
        "objective": fitted.objective,
        "fence": fitted.fence,
        "least_coverage": fitted.least_coverage,
        "has_rows": rows is not None,
        "row_names": rows.names if rows and named else None,
    }


def _migrate(header: dict[str, Any], arrays: dict[str, Any]) -> None:
    """Bring both up to the present format, in place."""
    if header["format_version"] == 1:
        source = header.pop("source")
        header |= dict.fromkeys(["unit_names", "metric", "objective", "fence"])
        top = source["similarity"]
        header["reading"] = {} if top is None else {"similarity": top}
        if source["texts"] is not None:
            metric = StringMetric(ignore_case=source["format"] == "fasta")
            items = metric.encode(source["texts"])
            needed = items[np.unique(arrays["prototypes"])] if "classes" not in arrays else items
            header["metric"] = describe_metric(metric)
            arrays |= {f"items_{name}": part for name, part in pack_items(needed).items()}
    if header["format_version"] <= 2:
        header["least_coverage"] = None
        header["has_rows"] = header["metric"] is None  # only items were merged or sampled
