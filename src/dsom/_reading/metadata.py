"""The user's own table about the items, joined by label."""

import csv
import re
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

import pandas as pd

from dsom._base.errors import InputError
from dsom._data.matrix import numbered
from dsom._reading.cells import MISSING, SPACES, Dialect
from dsom._reading.text import Lines, naming, read_bytes, split_lines


def read_metadata(path: str, labels: list[str]) -> pd.DataFrame:
    """A row of text for each label, empty where the table has none.

    The labels are looked for in every column, and the one that holds the most is the key.
    """
    known = set(labels)
    with naming(path):
        lines = split_lines(read_bytes(Path(path)), Path(path))
        tables = [_split(lines, delimiter) for delimiter in ("\t", ",", ";", "|", SPACES)]
        matches, rows, key = max((_best_key(rows, known) for rows in tables), key=lambda m: m[0])
        if not matches:
            raise InputError(
                f"No column holds the items' labels, such as {labels[0]!r}, with another column "
                f"beside it. Add one, under a header."
            )
        first = next(place for place, (_, row) in enumerate(rows) if _key(row, key) in known)
        if sum(_key(row, key) == rows[first][1][key] for _, row in rows) > 1 and first == 0:
            first = 1  # a header such as "word", which is an item too
        width = max(len(row) for _, row in rows[first:] if _key(row, key) in known)
        found: dict[str, list[str]] = {}
        for line, row in rows[first:]:
            row += [""] * (width - len(row))
            if row[key] in known and found.setdefault(row[key], row) != row:
                raise InputError(f"Line {line} repeats {row[key]!r} with other values. Keep one.")
    if absent := known - found.keys():
        message = f"{path}: {len(absent)} items have no row, such as {min(absent)!r}."
        warnings.warn(message, stacklevel=2)
    names = _column_names([row for _, row in rows[:first]], width)
    table = pd.DataFrame.from_dict(found, orient="index", columns=names).drop(columns=names[key])
    blank = [name for name in table if name.startswith("column ") and (table[name] == "").all()]
    return table.drop(columns=blank).reindex(labels, fill_value="").reset_index(drop=True)


def typed(column: pd.Series) -> pd.Series:
    """Numbers if all its values are, and none is a code such as 007; otherwise categories."""
    values = column.mask(column.str.lower().isin(MISSING - {"none"}))
    plain = values
    if not values.str.fullmatch(r"[^,]*|[1-9]\d{0,2},\d{3}", na=True).all():  # not thousands
        plain = values.str.replace(",", ".")
    numbers = pd.to_numeric(plain, errors="coerce")
    odd = values[numbers.isna()].dropna()
    if 0 < len(odd) < numbers.count():
        message = (
            f"Metadata {column.name!r} is coloured as categories: {odd.iloc[0]!r} is no number."
        )
        warnings.warn(message, stacklevel=2)
    return values if len(odd) or column.str.match(r"0\d").any() else numbers


def _split(lines: Lines, delimiter: str) -> list[tuple[int, list[str]]]:
    if delimiter == SPACES:
        return list(zip(lines.numbers, map(Dialect(SPACES).split, lines.texts), strict=True))
    # One reader over all lines, because a quoted note may span several.
    texts = (f"{text}\n" for text in lines.texts)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True)
    try:
        return [(lines.numbers[reader.line_num - 1], [c.strip() for c in row]) for row in reader]
    except csv.Error:
        return []


def _key(row: list[str], key: int) -> str | None:
    return row[key] if key < len(row) > 1 else None


def _best_key(
    rows: list[tuple[int, list[str]]], known: set[str]
) -> tuple[int, list[tuple[int, list[str]]], int]:
    hits = {
        (c, cell) for _, row in rows if len(row) > 1 for c, cell in enumerate(row) if cell in known
    }
    tally = Counter(column for column, _ in hits)
    key = min(tally, key=lambda column: (-tally[column], column), default=0)
    return tally[key], rows, key


def _column_names(above: list[list[str]], width: int) -> list[str]:
    """From the first of the fullest rows above the items. R's header lacks its first cell."""
    wide = [row for row in above if width - 1 <= len(row) and any(row[1:] or row)]
    wide = [row for row in wide if not re.match(r"#(\s|$)", row[0])] or wide
    header = max(wide, key=lambda row: sum(map(bool, row[1 - width :])), default=[])
    names: list[str] = []
    for number, name in enumerate([""] * (width - len(header)) + header[:width], 1):
        names.append(f"{name or 'column'} {number}" if not name or name in names else name)
    return names


def metadata_of_frame(data: Any, labels: list[str]) -> pd.DataFrame:
    """As `read_metadata`, for a DataFrame, a Series or a dict of columns. The labels may be its
    index too; without any, it needs a row for each item, in order."""
    frame, known = pd.DataFrame(data), set(labels)
    table = frame.astype(object).where(frame.notna(), "").astype(str).rename(columns=str)
    table = table.set_axis(_column_names([list(table)], table.shape[1]), axis=1)
    index = pd.Series(frame.index.astype(str))
    counted = frame.index.equals(pd.RangeIndex(len(frame)))
    keys = {None: index} if not counted or labels == numbered(len(labels)) else {}
    keys |= {name: table[name] for name in table if table.shape[1] > 1}
    hits = {name: len(known.intersection(values)) for name, values in keys.items()}
    key = max(hits, key=hits.__getitem__, default=None)
    if counted and len(table) == len(labels) and 2 * hits.get(key, 0) <= len(known):
        return table
    if not hits.get(key):
        raise InputError(
            f"The metadata holds none of the items' labels, such as {labels[0]!r}. Make them its "
            f"index or a column, or give a row for each of the {len(labels)} items, in order."
        )
    table = table.set_axis(keys[key].to_numpy()).drop(columns=[] if key is None else key)
    table = table[table.index.isin(known)]
    table = table[~table.reset_index(names=["\0"]).duplicated().to_numpy()]
    for repeated in table.index[table.index.duplicated()][:1]:
        raise InputError(f"The metadata repeats {repeated!r} with other values. Keep one.")
    if absent := known.difference(table.index):
        message = f"{len(absent)} items have no row of metadata, such as {min(absent)!r}."
        warnings.warn(message, stacklevel=2)
    return table.reindex(labels, fill_value="").reset_index(drop=True)
