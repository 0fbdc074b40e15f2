"""``details.npz``: what a map needs besides its tables to be drawn again without its input."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dsom._base.errors import InputError
from dsom._base.types import Indices, Reals
from dsom._data.column_types import distinct_values
from dsom._model.placing import NearestUnits

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Details:
    """A map of an earlier release has none of it."""

    features: pd.DataFrame = field(default_factory=pd.DataFrame)  # the most telling first
    neighbours: np.ndarray | None = None  # as in `Embedding`
    to_classes: Reals | None = None  # [training item, unit], for measuring any clusters
    # Rows on which `infer` is checked, and their nearest units.
    checked_rows: Indices | None = None
    checked_units: Indices | None = None
    checked_distances: Reals | None = None
    smiles: list[str] | None = None  # of the prototypes

    @property
    def checked(self) -> NearestUnits | None:
        if self.checked_units is None or self.checked_distances is None:
            return None
        return NearestUnits(self.checked_units, self.checked_distances)


def save_details(details: Details, metadata: pd.DataFrame, path: Path) -> None:
    """``metadata`` is kept with its types, which its text would not always give back."""
    arrays = {name: v for name, v in vars(details).items() if isinstance(v, np.ndarray)}
    header = {"format_version": FORMAT_VERSION, "smiles": details.smiles}
    tables = {"features": details.features, "metadata": metadata}
    described = {name: _pack(table, name, arrays) for name, table in tables.items()}
    text = json.dumps(header | described)
    np.savez(path, header=np.frombuffer(text.encode(), np.uint8), **arrays)  # type: ignore[arg-type]


def load_details(path: Path, n_rows: int) -> tuple[Details, pd.DataFrame]:
    try:
        with np.load(path, allow_pickle=False) as archive:
            arrays = dict(archive)
        header = json.loads(arrays.pop("header").tobytes())
        if (version := header["format_version"]) <= FORMAT_VERSION:
            features, metadata = (_unpack(header[n], n, arrays) for n in ("features", "metadata"))
            own = {name: v for name, v in arrays.items() if name in Details.__annotations__}
            details = Details(features, smiles=header["smiles"], **own)
            by_row: list[Any] = [features, metadata, details.neighbours]
            if any(part is not None and part.size and len(part) != n_rows for part in by_row):
                raise ValueError("the rows differ")
            return details, metadata
    except Exception as error:  # as in `read_map`
        raise InputError(
            f"{path} is damaged, or belongs to another map. Write the map again; or remove the "
            f"file, to draw the map without its features."
        ) from error
    raise InputError(f"{path} has format version {version}. Upgrade dsom.")


def _pack(table: pd.DataFrame, prefix: str, arrays: dict[str, np.ndarray]) -> list[dict[str, Any]]:
    """Columns of one type go in one array, as there may be thousands."""
    described, stacks = [], defaultdict[str, list[np.ndarray]](list)
    for name, column in table.items():
        about: dict[str, Any] = {"name": name}
        if column.dtype.kind == "M" and column.dt.tz:
            column = column.dt.tz_convert(None)
        if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iufbmM":
            values = column.to_numpy()
        elif column.dtype.kind in "iuf":
            values = column.to_numpy(np.float64, na_value=np.nan)
        else:
            ordered = getattr(column.dtype, "ordered", None)  # None unless it is categorical
            codes, levels = (
                distinct_values(column) if ordered is None
                else (column.cat.codes, column.cat.categories)
            )  # fmt: skip
            levels = [v if isinstance(v, int | float) else str(v) for v in levels.tolist()]
            values, about = (
                np.asarray(codes, np.int32),
                about | {"levels": levels, "ordered": ordered},
            )
        described.append(
            about | {"type": values.dtype.name, "place": len(stacks[values.dtype.name])}
        )
        stacks[values.dtype.name].append(values)
    arrays |= {f"{prefix}_{kind}": np.array(stack) for kind, stack in stacks.items()}
    return described


def _unpack(described: list[dict[str, Any]], prefix: str, arrays: dict[str, Any]) -> pd.DataFrame:
    columns = {}
    for about in described:
        values = arrays[f"{prefix}_{about['type']}"][about["place"]]
        if about.get("ordered") is not None:
            values = pd.Categorical.from_codes(values, about["levels"], about["ordered"])
        elif "levels" in about:
            levels = pd.Series(about["levels"], dtype=None if about["levels"] else object)
            values = levels.astype("boolean" if levels.dtype == bool else levels.dtype).array.take(
                values, allow_fill=True
            )
        columns[about["name"]] = values
    return pd.DataFrame(columns)
