"""Where the items landed, as tables."""

import numpy as np
import pandas as pd

from dsom._base.types import Indices
from dsom._data.dataset import Items
from dsom._data.matrix import Matrix
from dsom._data.repeats import find_repeats
from dsom._model.fitted import FittedMap
from dsom._model.placing import Placement, place_items, place_rows

_OWN_COLUMNS = ("item", "unit", "x", "y", "prototype", "distance", "cluster")


def place(
    fitted: FittedMap, content: Matrix | Items, needed: Indices, n_jobs: int | None
) -> Placement:
    """``needed`` says which of a matrix's columns are the map's references."""
    if isinstance(content, Matrix):
        return place_rows(fitted, content.values, needed, n_jobs)
    firsts, copy_of = find_repeats(content.values)
    units, distances = place_items(fitted, content.values[firsts], n_jobs)
    return Placement(units[copy_of], distances[copy_of])


def unit_table(fitted: FittedMap) -> pd.DataFrame:
    x, y = fitted.grid.positions.T
    units = np.arange(fitted.grid.n_units)
    return pd.DataFrame({"unit": units, "x": x, "y": y, "prototype": fitted.prototype_names})


def item_table(fitted: FittedMap, labels: list[str], placed: Placement) -> pd.DataFrame:
    table = unit_table(fitted).iloc[placed.units].reset_index(drop=True)
    table.insert(0, "item", labels)
    return table.assign(distance=placed.distances)


def apart_from_ours(metadata: pd.DataFrame, weighted: bool) -> pd.DataFrame:
    """Rename the columns that the table of items has too."""
    for name in metadata.columns.intersection([*_OWN_COLUMNS, *["weight"] * weighted]):
        renamed = f"metadata_{name}"
        while renamed in metadata:
            renamed = f"metadata_{renamed}"
        metadata = metadata.rename(columns={name: renamed})
    return metadata
