"""Where the items landed, as tables."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from dsom._base.errors import InputError
from dsom._base.types import Floats
from dsom._data.dataset import Items
from dsom._model.embedding import new_places
from dsom._model.fitted import FittedMap
from dsom._model.placing import NearestUnits, Placement, place
from dsom._pipeline.inputs import is_path, load_new_items
from dsom._pipeline.options import Options
from dsom._reading.table.columns import distinct_names
from dsom._training.embedding.views import VIEWS

PLACE_COLUMNS = [f"{view}_{axis}" for view in VIEWS for axis in "xy"]


def unit_table(fitted: FittedMap) -> pd.DataFrame:
    x, y = fitted.grid.positions.T
    units = np.arange(fitted.grid.n_units)
    return pd.DataFrame({"unit": units, "x": x, "y": y, "prototype": fitted.prototype_names})


def item_table(fitted: FittedMap, labels: list[str], placed: Placement) -> pd.DataFrame:
    columns = {name: column.array[placed.units] for name, column in unit_table(fitted).items()}
    table = pd.DataFrame(
        {"item": labels, **columns, "distance": placed.distances.copy()}, copy=False
    )
    return table if fitted.clusters is None else table.assign(cluster=fitted.clusters[placed.units])


def append(table: pd.DataFrame, columns: dict[str, Any]) -> None:
    """A user's column of the same name keeps it."""
    for name, values in columns.items():
        table[distinct_names([*table, name])[-1]] = values


def append_places(table: pd.DataFrame, places: Floats) -> None:
    append(
        table, dict(zip(PLACE_COLUMNS, [axis for view in places for axis in view.T], strict=True))
    )


def predict_table(
    fitted: FittedMap, new: Any, given: dict[str, Any]
) -> tuple[pd.DataFrame, NearestUnits]:
    options = Options.given(given)
    for name, declared in Options.declarations().items():
        if name in given and not declared.predicts:
            raise TypeError(f"{name!r} is an option of make_map, not of predict.")
    content = load_new_items(new, options, fitted)
    if not content.labels and is_path(new):
        raise InputError(f"{new} holds no items. Check the step that wrote it.")
    placed = place(fitted, content, np.arange(len(fitted.references)), options.jobs, nearest=True)
    assert placed.nearest is not None
    table = item_table(fitted, content.labels, placed)
    if fitted.fence is not None:
        table["far"] = placed.distances > fitted.fence
        _warn_of_far_items(table[table.far], fitted.fence)
    if fitted.least_coverage is not None and isinstance(content, Items):
        table["incomplete"] = (
            np.asarray(content.metric.coverage(content.values)) < fitted.least_coverage
        )
        warn_of_incomplete(int(table.incomplete.sum()), len(table))
    append_places(table, np.array([new_places(fitted, placed.nearest, view) for view in VIEWS]))
    return table, placed.nearest


def warn_of_incomplete(count: int, n_items: int) -> list[str]:
    """Returns the sentence, if there is any such item."""
    if not count:
        return []
    sentence = (
        f"{count:,} of the {n_items:,} items {'has' if count == 1 else 'have'} too little data to "
        f"shape the map, and {'is' if count == 1 else 'are'} only placed on it, less surely. "
        f"See the column 'incomplete'."
    )
    warnings.warn(sentence, stacklevel=4)
    return [sentence]


def _warn_of_far_items(far: pd.DataFrame, fence: float) -> None:
    if len(far):
        worst = far.loc[far.distance.idxmax()]
        warnings.warn(
            f"{len(far):,} of the new items {'is' if len(far) == 1 else 'are'} much farther from "
            f"any unit than the training items are, and may not belong on this map: "
            f"{worst['item'][:60]!r} is at {worst.distance:.3g}, where up to {fence:.3g} is usual. "
            f"See the column 'far'.",
            stacklevel=4,
        )
