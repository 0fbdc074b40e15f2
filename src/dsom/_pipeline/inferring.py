"""``predict --infer``: a column's value for new items, and how far to believe it."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dsom._base.errors import InputError
from dsom._base.messages import listing
from dsom._estimators import fitted_map
from dsom._measures.columns import Column, percent, spell
from dsom._measures.inference import Vote
from dsom._model.placing import NearestUnits
from dsom._pipeline.colour_by import find_column
from dsom._pipeline.tables import append

if TYPE_CHECKING:
    from dsom._pipeline.result import MapResult


def vote_on(result: "MapResult", name: str) -> Vote:
    metadata, features = result._typed_metadata(), result._features()
    column, (units, weights) = find_column(name, metadata, features), result._units_and_weights()
    if column is None:
        choices = listing(list(map(repr, [*metadata, *features])), 30)
        remedy = f"Choose from {choices}." if choices else "Give the map some with --metadata."
        raise InputError(f"--infer: the map has no column {name!r}. {remedy}")
    if np.isnan(column.values[weights > 0]).all():
        raise InputError(f"--infer: no item of the map has a value in {name!r}. Choose another.")
    rows, items = fitted_map(result.som).rows, np.arange(len(units))
    if rows and len(rows.items) == len(units):
        items = np.where(rows.items < 0, len(units) + items, rows.items)
    return Vote(column, units, weights, items, len(result.units))


def add_guesses(
    result: "MapResult", vote: Vote, table: pd.DataFrame, nearest: NearestUnits
) -> None:
    """In two columns. The check on the training items is kept in ``table.attrs``."""
    rows, checked, column = result._details.checked_rows, result._details.checked, vote.column
    if rows is None or checked is None or not result._has_its_rows():
        # Only each item's own unit is known, so that alone votes, in the check and in earnest.
        units = result.items.unit.to_numpy()[:, None]
        rows, checked = np.arange(len(units)), NearestUnits(units, np.zeros(units.shape))
        nearest = NearestUnits(nearest.units[:, :1], nearest.distances[:, :1])
    guesses, check = vote.guess(nearest), vote.check(rows, checked)
    source = {**result._features(), **result._typed_metadata()}[column.name]
    values = _as_given(guesses.values, column, source)
    # However well its nearest units agree, they say nothing of an item that is far from them all.
    confidence = np.where(table.get("far", False), 0, guesses.confidence.round(3))
    append(table, {column.name: values, f"{column.name}_confidence": confidence})
    table.attrs["infer"] = check | {"sentence": _sentence(vote, check)}


def _as_given(values: np.ndarray, column: Column, source: pd.Series) -> Any:
    if column.kind == "dates":
        return np.rint(values).astype("datetime64[s]")
    if column.is_quantity:
        return values
    codes, examples = np.unique(column.codes, return_index=True)
    return source.iloc[examples[np.searchsorted(codes, values)]].array


def _sentence(vote: Vote, check: dict[str, float]) -> str:
    column, start = vote.column, f"On {check['n_left_out']:,} training items, each left out in turn"
    if not check["n_left_out"]:
        return f"Too few items have a value in {column.name!r} to check the guesses."
    if not column.is_quantity:
        return (
            f"{start}, the accuracy for {column.name} is {percent(check['accuracy'])}; always "
            f"guessing the commonest, {column.levels[int(vote.usual)]}, gives "
            f"{percent(check['baseline_accuracy'])}."
        )
    unit, length = (" days", 86_400) if column.kind == "dates" else ("", 1)
    found, baseline = (spell(check[k] / length, "numbers") for k in ("error", "baseline_error"))
    return (
        f"{start}, the mean error of {column.name} is {found}{unit}; always guessing the median "
        f"gives {baseline}{unit}."
    )
