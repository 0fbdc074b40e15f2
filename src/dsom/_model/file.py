"""``model.npz``: a fitted map as plain arrays and one JSON header, with no pickle."""

import json
import os
import zipfile
import zlib
from dataclasses import asdict, replace
from typing import IO, Any

import numpy as np

from dsom._base.errors import InputError
from dsom._base.writing import replacing
from dsom._data.metrics.strings import StringMetric
from dsom._grid import Grid, Lattice, edges_of
from dsom._model.fitted import FittedMap
from dsom._training.classes import ClassPairs
from dsom._training.relational import Means
from dsom._training.relational_steps import Centres

FORMAT_VERSION = 2


def save_map(fitted: FittedMap, path: str | os.PathLike[str]) -> None:
    with replacing(path) as temporary, temporary.open("wb") as file:
        write_map(fitted, file)


def load_map(path: str | os.PathLike[str]) -> FittedMap:
    with open(path, "rb") as file:  # noqa: PTH123
        return read_map(file, str(path))


def write_map(fitted: FittedMap, file: IO[bytes]) -> None:
    lattice = fitted.grid._lattice
    texts = None
    if fitted.reference_items is not None:
        texts = np.full(fitted.n_items, "", object)
        texts[fitted.references] = fitted.reference_items
    fasta = isinstance(fitted.metric, StringMetric) and fitted.metric.ignore_case
    header = {
        "format_version": FORMAT_VERSION,
        "method": fitted.method,
        "settings": fitted.settings,
        "lattice": lattice and asdict(lattice),
        "item_names": fitted.item_names,
        "objective": fitted.objective,
        "fence": fitted.fence,
        "source": {
            "format": fitted.metric and ("fasta" if fasta else "strings"),
            "texts": texts,
            "similarity": fitted.reading.get("similarity"),
        },
    }
    arrays: dict[str, Any] = {
        "labels": fitted.labels,
        "prototypes": fitted.prototypes,
        "weights": fitted.weights,
        "between_units": fitted.between_units,
        **{f"history_{name}": values for name, values in fitted.history.items()},
    }
    if fitted.class_pairs is not None:
        arrays |= {"class_mean": fitted.class_pairs.mean, "class_rms": fitted.class_pairs.rms}
    if fitted.groups is not None:
        arrays["groups"] = fitted.groups
    if lattice is None:
        arrays |= {"edges": edges_of(fitted.grid), "positions": fitted.grid.positions}
    if means := fitted.means:
        arrays |= means.centres._asdict() | {"factors": means.factors, "whole": means.whole}
    text = json.dumps(header, default=lambda value: np.asarray(value).tolist())
    np.savez_compressed(file, header=np.frombuffer(text.encode(), np.uint8), **arrays)


def read_map(file: IO[bytes], name: str) -> FittedMap:
    try:
        with np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
        header = json.loads(arrays.pop("header").tobytes())
        if header["format_version"] <= FORMAT_VERSION:
            return rebuild(header, arrays, _grid(header, arrays))
    except (
        *(ValueError, KeyError, TypeError, IndexError, EOFError, OSError),
        *(zipfile.BadZipFile, zlib.error),
    ) as error:
        raise InputError(
            f"{name} is not a dsom model, or it is damaged. Use the model.npz that "
            f"`dsom map` or `save` wrote, or train the map again."
        ) from error
    raise InputError(
        f"{name} has format version {header['format_version']}, and this dsom reads up to "
        f"{FORMAT_VERSION}. Upgrade dsom."
    )


def _grid(header: dict[str, Any], arrays: dict[str, Any]) -> Grid:
    if header["lattice"]:
        return Grid._from_lattice(Lattice(**header["lattice"]))
    return Grid.from_edges(arrays["edges"], arrays["positions"])


def rebuild(header: dict[str, Any], arrays: dict[str, Any], grid: Grid) -> FittedMap:
    n_items, n_units = len(arrays["labels"]), grid.n_units

    # Kernels do not check their indices, so a damaged file must stop here.
    def indices(name: str, length: int, bound: int) -> np.ndarray:
        values = arrays[name].astype(np.int64, casting="safe").reshape(length)
        if values.min() < 0 or values.max() >= bound:
            raise ValueError(f"{name} is out of range")
        return values

    def numbers(name: str, *shape: int) -> np.ndarray:
        return arrays[name].astype(np.float64).reshape(shape)

    means = None
    if header["method"] == "relational":
        centres = Centres(
            indices("classes", n_items, n_units),
            float(arrays["radius"]),
            numbers("scales", n_units),
            numbers("offsets", n_units),
        )
        means = Means(centres, numbers("factors", n_items), bool(arrays["whole"]))
    pairs = None
    if "class_mean" in arrays:
        pairs = ClassPairs._make(numbers(f"class_{n}", n_units, n_units) for n in ("mean", "rms"))
    settings, source = header["settings"], header["source"]
    fitted = FittedMap(
        grid,
        settings | {"radius": None if settings["radius"] is None else tuple(settings["radius"])},
        indices("labels", n_items, n_units),
        indices("prototypes", n_units, n_items),
        numbers("weights", n_items),
        numbers("between_units", n_units, n_units),
        {n.removeprefix("history_"): v for n, v in arrays.items() if n.startswith("history_")},
        pairs,
        header.get("objective"),
        header.get("fence"),
        means,
        header["item_names"],
        groups=indices("groups", n_units, n_units) if "groups" in arrays else None,
        reading={} if source["similarity"] is None else {"similarity": source["similarity"]},
    )
    if source["texts"] is None:
        return fitted
    metric = StringMetric(ignore_case=source["format"] == "fasta")
    references = metric.encode(source["texts"])[fitted.references]
    return replace(fitted, metric=metric, reference_items=references)
