"""A table with a row for each item: which columns are the items, and what the others are."""

from dataclasses import replace
from functools import cache
from itertools import compress, takewhile
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dsom._base.errors import InputError
from dsom._base.messages import advice, listing, reporting, warn
from dsom._base.types import Flags, Floats
from dsom._data.column_types import Notation, Schema, as_category, as_text
from dsom._data.matrix import numbered
from dsom._data.metrics.base import Metric
from dsom._data.metrics.choice import FEATURE_METRICS, TEXT_METRICS, choose_metric
from dsom._data.metrics.features import find_coordinates
from dsom._data.metrics.tables import as_floats
from dsom._data.notation import MISSING
from dsom._reading.labels import refuse_duplicates
from dsom._reading.options import ReadingOptions
from dsom._reading.parsed import RawItems
from dsom._reading.table import roles
from dsom._reading.table.advice import check_features, has_items_in_columns, question
from dsom._reading.table.columns import Table, listed, names_a_column, unnamed
from dsom._reading.table.frame_table import FrameTable
from dsom._reading.table.transposing import transpose

if TYPE_CHECKING:
    import pandas as pd

_MOST_KEYS = 20


class _Columns(NamedTuple):
    """The place of each that has a part."""

    strings: int | None
    label: int | None
    weight: int | None
    features: list[int]
    metadata: list[int]


def names_columns(options: ReadingOptions) -> bool:
    given = options.those_given("column", "id", "ignore", "transpose")
    return bool(given) or names_a_column(options.weights)


def wants_items(options: ReadingOptions) -> bool:
    """Whether the options make sense only for a table with a row for each item."""
    for_features = isinstance(options.metric, str) and options.metric_name not in TEXT_METRICS
    return names_columns(options) or for_features


def mentioned_names(options: ReadingOptions) -> list[str]:
    given = [options.column, options.id, *([] if options.transpose else [options.weights])]
    given += listed(options.ignore) + listed(options.pairs) + list(options.order or ())
    return [name for name in given if isinstance(name, str) and not name.isdecimal()]


def notation_of(options: ReadingOptions, decimal_mark: str | None = None) -> Notation:
    day_first = None if options.dates is None else options.dates == "day-first"
    return Notation(tuple(options.na or ()), options.order or {}, day_first, decimal_mark)


def read_items(table: Table, options: ReadingOptions, trained: Metric | None = None) -> RawItems:
    """New items for a map have the features of its ``trained`` metric, and their types."""
    notation, schema = notation_of(options, table.decimal_mark), trained.schema if trained else None
    notation = replace(notation, na=notation.na + (schema.na if schema else ()))
    if options.transpose:
        turned, details, reading = transpose(table, options, replace(notation, order={}))
        found = read_items(turned, replace(options, transpose=False, id=None, ignore=None), trained)
        return replace(found, details=f"{details}; {found.details}", reading=reading, keys={})
    columns = _assign_columns(table, options, trained)
    column, label, weight, features, others = columns
    order = {_name_of(table, name): levels for name, levels in notation.order.items()}
    numbers = [
        place for number, place in enumerate(features)
        if table.names[place] not in order and (not schema or schema.kind(number) == "numbers")
    ]  # fmt: skip
    frame = table.read(
        sorted({p for p in (column, label, weight, *others, *features) if p is not None}), numbers
    )
    labels = table.row_labels() if column is None else None
    if (blank := _blank_rows(frame, table, columns, notation, trained or options.metric)).any():
        # The others keep the numbers that they had.
        labels = (
            None if column is not None else list(compress(labels or numbered(len(frame)), ~blank))
        )
        frame = frame[~blank]

    def part(places: list[int]) -> "pd.DataFrame":
        return frame[[table.names[place] for place in places]]

    if label is not None:
        refuse_duplicates(labels := as_text(frame[table.names[label]]), "row")
    roles.warn_of_a_total(labels or as_text(frame.iloc[-1:, 0]), "an item")
    values: Any = part(features)
    if column is not None:
        values = _strings(frame[table.names[column]])
    elif not (schema if trained else isinstance(options.metric, str)):
        values = table.as_given(values, features)
    elif isinstance(table, FrameTable) and not (table.headed or order):
        values = values.to_numpy()  # so that new items go by position
    may_be_keys = sorted({*features, *others})[:_MOST_KEYS] * (
        label is None and options.has_metadata
    )
    inherited = {"column": column, "id": label}
    return RawItems(
        values,
        labels,
        _describe(table, columns),
        of_table=True,
        weights=None if weight is None else _counts(frame[table.names[weight]], notation),
        metadata=part(others).reset_index(drop=True) if others else None,
        reading={name: table.reference(p) for name, p in inherited.items() if p is not None},
        notation=replace(notation, order=order),
        keys={
            table.reference(place): list(map(as_category, frame[table.names[place]].tolist()))
            for place in may_be_keys if roles.is_key(table, place)
        },
    )  # fmt: skip


def _assign_columns(table: Table, options: ReadingOptions, trained: Metric | None) -> _Columns:
    column, label, weight = (
        table.place(value, name) if names_a_column(value := getattr(options, name)) else None
        for name in ("column", "id", "weights")
    )
    if column is None and label is None and roles.has_row_names(table):
        label = 0
    taken = {column, label, weight, *table.places(options.ignore, "ignore")}
    filled = [p for p, name in enumerate(table.names) if any(table.sample[p]) or name != unnamed(p)]
    features = [place for place in filled if place not in taken] if column is None else []
    if trained is not None:
        features = _trained_features(table, features, trained) if column is None else []
        return _Columns(column, label, weight, features, [])
    if column is None:
        column, features = _choose_features(table, features, options)
    return _Columns(
        column, label, weight, features, sorted(set(filled) - {column, label, *features})
    )


def _name_of(table: Table, column: str) -> str:
    """One that the table lacks may be in the metadata."""
    return column if (place := table.find(column)) is None else table.names[place]


def _choose_features(
    table: Table, free: list[int], options: ReadingOptions
) -> tuple[int | None, list[int]]:
    """The column of strings, if there is just one; or else those of features."""
    name, texts = options.metric_name, [place for place in free if not table.numeric[place]]
    smiles = [
        place for place in texts if name == "tanimoto" and "smiles" in table.names[place].lower()
    ]
    if len(smiles) == 1 or (
        len(texts) == len(free) == 1
        and name in (None, *TEXT_METRICS)
        and not callable(options.metric)
    ):
        return (smiles or texts)[0], []
    is_bits = name == "tanimoto" and not texts
    if options.metric is None or (
        name in TEXT_METRICS and name not in FEATURE_METRICS and not is_bits
    ):
        raise _question(table, options)
    if name == "haversine" and (found := find_coordinates([table.names[place] for place in free])):
        free = [table.names.index(coordinate) for coordinate in found]
    if not free:
        raise InputError("No column is left to compare the rows by. Ignore fewer.")
    if name in FEATURE_METRICS and not table.is_transposed:
        check_features(table, free, options)
        if has_items_in_columns(table, options, surely=True):
            warn(
                str(
                    advice("Each row is taken as an item. If they are the columns,", transpose=True)
                )
            )
    return None, free


def _question(table: Table, options: ReadingOptions) -> InputError:
    @cache
    def read_once() -> Table:
        every = list(range(len(table.names)))
        whole = FrameTable(table.read(every, every))
        for name in ("headed", "sample", "numeric", "decimal_mark", "is_transposed"):
            setattr(whole, name, getattr(table, name))
        return whole

    def attempt(more: dict[str, Any]) -> None:
        tried = replace(options, **{"metric": None} | more)
        with reporting(quietly=True):
            found = read_items(read_once(), tried)
            if tried.column is None:
                metric = choose_metric(
                    tried.metric, found.values, False, found.notation, tried.proportions
                )
                metric.encode(found.values, found.notation)

    return question(table, options, attempt)


def _trained_features(table: Table, free: list[int], trained: Metric) -> list[int]:
    names, places = trained.columns, {name: place for place, name in enumerate(table.names)}
    if names is not None and places.keys() >= set(names):
        return [places[name] for name in names]
    if names is not None and len(free) == len(names) and not table.headed:
        for place, name in zip(free, names, strict=True):
            table.names[place] = name
    return free


def _blank_rows(
    frame: "pd.DataFrame", table: Table, columns: _Columns, notation: Notation, metric: Any
) -> Flags:
    """Those that have nothing to compare, with a warning."""
    places, gaps, where = columns.features, MISSING - {"none"}, "in any feature"
    if columns.strings is not None:
        places, where = [columns.strings], f"in {table.names[columns.strings]!r}"
    gaps = (
        frozenset([""]) if columns.strings is not None else gaps | set(map(str.lower, notation.na))
    )
    skips_gaps = str(getattr(metric, "name", metric)).lower() in ("gower", "hamming")
    blank = np.full(len(frame), bool(places) and (skips_gaps or columns.strings is not None))
    for place in takewhile(lambda _: blank.any(), places):
        cells = frame[table.names[place]][blank]
        empty = cells.isna().to_numpy(copy=True)
        if cells.dtype.kind not in "iuf" or notation.na:
            empty |= [as_category(cell).lower() in gaps for cell in cells.tolist()]
        blank[blank] = empty
    if blank.any():
        warn(f"{blank.sum():,} rows have nothing {where}, and were left out.")
    return blank


def _strings(column: "pd.Series") -> list[Any]:
    first = column.iloc[0] if len(column) else ""
    return column.tolist() if isinstance(first, list | tuple | np.ndarray) else as_text(column)


def _counts(column: "pd.Series", notation: Notation) -> Floats:
    counts = as_floats(Schema().apply(column.to_frame(), notation, "numbers"))[:, 0]
    for row in np.flatnonzero(~((counts >= 0) & np.isfinite(counts)))[:1]:
        found = "missing" if np.isnan(counts[row]) else repr(str(column.iloc[row])[:40])
        raise InputError(
            f"The weight in row {row + 1} of {column.name!r} is {found}. Give 0 or more."
        )
    if len(counts) and not counts.any():
        raise InputError(f"Every weight in {column.name!r} is 0. Give some item a positive weight.")
    return counts


def _describe(table: Table, columns: _Columns) -> str:
    column, label, weight, features, _ = columns
    single = {"strings": column, "labels": label, "weights": weight}
    parts = [f"features {listing([table.names[place] for place in features], 8)}"] * bool(features)
    parts += [f"{role} from {table.names[p]}" for role, p in single.items() if p is not None]
    return "; ".join(["no header"] * (not table.headed) + parts)
