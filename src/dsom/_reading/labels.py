"""Check labels, and match those of columns to those of rows."""

import re

from dsom._base.errors import InputError

_PUNCTUATION = re.compile(r"[\W_]")
_PREFIX = re.compile(r"^X?0*(?=\d)|^X(?=\.)")


def refuse_duplicates(labels: list[str], what: str = "item") -> None:
    if all(labels) and len(set(labels)) == len(labels):
        return
    seen: dict[str, int] = {}
    for number, label in enumerate(labels, 1):
        if not label:
            raise InputError(f"The label of {what} {number} is empty. Give it one.")
        if seen.setdefault(label, number) != number:
            raise InputError(
                f"Duplicate label {label!r}, on {what}s {seen[label]} and {number}. "
                f"Rename or remove one."
            )


def loosely(label: str) -> str:
    """What is left of a label after R made a column name of it, or a spreadsheet a number."""
    return _PREFIX.sub("", _PUNCTUATION.sub(".", label))


def column_order(rows: list[str], columns: list[str]) -> list[int] | None:
    """The column of each row's item; None if they are in order, or named in unrelated ways."""
    for key in (str, loosely):
        keys, heads = list(map(key, rows)), list(map(key, columns))
        if keys == heads:
            return None
        place = {head: column for column, head in enumerate(heads)}
        if len(place) == len(heads) and place.keys() == set(keys):
            return [place[label] for label in keys]
    refuse_duplicates(rows, "row")
    # Rows numbered from 1 beside columns numbered from 0 overlap, but name nothing.
    if set(rows).isdisjoint(columns) or all(map(counts_up, (rows, columns))):
        return None
    refuse_duplicates(columns, "column")
    odd = next(label for label in rows if label not in columns)
    raise InputError(f"Row {odd!r} has no column of that name. Label rows and columns alike.")


def counts_up(labels: list[str], firsts: tuple[int, ...] = (0, 1)) -> bool:
    return any(all(label == str(n) for n, label in enumerate(labels, first)) for first in firsts)


def look_like_identifiers(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and all(re.fullmatch(r"\d+", cell) for cell in cells)
