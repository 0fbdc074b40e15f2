"""``model.npz``: a fitted map as plain arrays and one JSON header, with no pickle."""

import json
import os
import zipfile
import zlib
from dataclasses import asdict
from numbers import Integral
from typing import Any

import numpy as np

from dsom._atomic import replacing
from dsom._errors import InputError
from dsom._estimator import SOM, Source
from dsom._grid import Grid, Lattice
from dsom._median import MedianSOM
from dsom._relational import RelationalSOM
from dsom._relational_steps import Centres

FORMAT_VERSION = 1
_ESTIMATORS: dict[str, type[SOM]] = {"median": MedianSOM, "relational": RelationalSOM}


def save(som: SOM, path: str | os.PathLike[str]) -> None:
    settings = {name: value for name, value in som.get_params().items() if name != "grid"}
    if not isinstance(som.random_state, Integral):
        settings["random_state"] = None
    # The threads that suit this machine may not suit the one that loads the file.
    del settings["n_jobs"]
    lattice = som.grid_._lattice
    header = {
        "format_version": FORMAT_VERSION,
        "method": "relational" if isinstance(som, RelationalSOM) else "median",
        "settings": settings,
        "lattice": lattice and asdict(lattice),
        "item_names": som.item_names_,
        "source": som._source._asdict(),
    }
    arrays: dict[str, Any] = {
        "labels": som.labels_,
        "prototypes": som.prototypes_,
        "weights": som._weights,
        "between_units": som._between_units,
        **{f"history_{name}": values for name, values in som.history_.items()},
    }
    if lattice is None:
        arrays["edges"] = np.argwhere(np.triu(som.grid_.hops == 1))
        arrays["positions"] = som.grid_.positions
    if isinstance(som, RelationalSOM):
        arrays |= som._centres._asdict() | {"factors": som._factors, "whole": som._whole}
    text = json.dumps(header, default=lambda value: np.asarray(value).tolist())
    with replacing(path) as temporary, temporary.open("wb") as file:
        np.savez_compressed(file, header=np.frombuffer(text.encode(), np.uint8), **arrays)


def load(path: str | os.PathLike[str]) -> MedianSOM | RelationalSOM:
    """Read a map written by ``save`` or by ``dsom map``. The file cannot run code."""
    with open(path, "rb") as file:  # noqa: PTH123
        try:
            with np.load(file, allow_pickle=False) as archive:
                arrays = dict(archive)
            header = json.loads(arrays.pop("header").tobytes())
            if header["format_version"] <= FORMAT_VERSION:
                return _rebuild(header, arrays)
        except (
            *(ValueError, KeyError, TypeError, IndexError, EOFError, OSError),
            *(zipfile.BadZipFile, zlib.error),
        ) as error:
            raise InputError(
                f"{path} is not a dsom model, or it is damaged. Use the model.npz that "
                f"`dsom map` or `save` wrote, or train the map again."
            ) from error
    raise InputError(
        f"{path} has format version {header['format_version']}, and this dsom reads up to "
        f"{FORMAT_VERSION}. Upgrade dsom."
    )


def _rebuild(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> Any:
    if header["lattice"]:
        grid = Grid._from_lattice(Lattice(**header["lattice"]))
    else:
        grid = Grid.from_edges(arrays["edges"], arrays["positions"])
    som = _ESTIMATORS[header["method"]]().set_params(grid=grid, **header["settings"])
    som.radius = som.radius and tuple(som.radius)
    n_items, n_units = len(arrays["labels"]), grid.n_units

    # Kernels do not check their indices, so a damaged file must stop here.
    def indices(name: str, length: int, bound: int) -> np.ndarray:
        values = arrays[name].astype(np.int64, casting="safe").reshape(length)
        if values.min() < 0 or values.max() >= bound:
            raise ValueError(f"{name} is out of range")
        return values

    def numbers(name: str, *shape: int) -> np.ndarray:
        return arrays[name].astype(np.float64).reshape(shape)

    som.grid_, som.n_features_in_, som._cached_topology = grid, n_items, None
    som.labels_ = indices("labels", n_items, n_units)
    som.prototypes_ = indices("prototypes", n_units, n_items)
    som._weights = numbers("weights", n_items)
    som._between_units = numbers("between_units", n_units, n_units)
    som.item_names_ = header["item_names"]
    som._source = Source(**header["source"])
    som.history_ = {
        name.removeprefix("history_"): values
        for name, values in arrays.items()
        if name.startswith("history_")
    }
    if isinstance(som, RelationalSOM):
        som._factors, som._whole = numbers("factors", n_items), bool(arrays["whole"])
        som._centres = Centres(
            indices("classes", n_items, n_units),
            float(arrays["radius"]),
            numbers("scales", n_units),
            numbers("offsets", n_units),
        )
    return som
