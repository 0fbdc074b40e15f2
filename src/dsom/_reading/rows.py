"""The rows of a table, and where among titles and comments its numbers start."""

import re
from typing import NamedTuple

import numpy as np

from dsom._base.errors import InputError
from dsom._base.types import Floats
from dsom._reading.cells import SPACES, Dialect, is_comment, is_number, is_word, not_a_number
from dsom._reading.text import Lines


class Row(NamedTuple):
    line: int
    text: str
    head: str  # the first cell
    first: float  # the same as a number
    rest: Floats
    word: str | None  # the first of the rest that is no number


class Rows(NamedTuple):
    above: list[Row]  # titles, and perhaps a header or a label without numbers
    body: list[Row]  # from the first row of numbers on, which may be a header of numbers
    dialect: Dialect

    def cells(self, row: Row) -> list[str]:
        """A header's cells. Of a comment sign before it, as NumPy writes one, nothing is kept."""
        cells = [cell.strip() for cell in self.dialect.split(re.sub("^# +", "", row.text))]
        while cells and not cells[-1]:
            cells.pop()
        return cells


def split_rows(lines: Lines, dialect: Dialect) -> Rows:
    texts = _without_margin(lines.texts, dialect)
    filled = (
        (line, text)
        for line, text in zip(lines.numbers, texts, strict=True)
        if text.lstrip(f'{dialect.delimiter} "')
    )
    rows = [_row(line, text, dialect) for line, text in filled]
    start = next((place for place, row in enumerate(rows) if _holds_numbers(row)), None)
    if start is None:
        for row in rows[-1:]:
            if row.word is not None:
                raise not_a_number(row.line, row.word)
        raise InputError("No row of numbers was found. Check the file, or name its --format.")
    # A row of mostly numbers with a slip in it must not pass for a title.
    for row in rows[:start]:
        if row.word is not None and 2 * np.isfinite(row.rest).sum() > len(row.rest):
            header = {cell.strip() for cell in dialect.split(row.text)}
            if not is_comment(row.text) and rows[-1].head not in header and len(row.rest) > 2:
                raise not_a_number(row.line, row.word)
    body = [row for row in rows[start:] if _holds_numbers(row) or not is_comment(row.text)]
    for row in body:
        if row.word is not None:
            raise not_a_number(row.line, row.word)
    return Rows(rows[:start], body, dialect)


def _row(line: int, text: str, dialect: Dialect) -> Row:
    head, *cells = dialect.split(text)
    if dialect.delimiter == SPACES and cells and is_number(cells[-1]) and not is_comment(text):
        while is_word(head) and is_word(cells[0]) and not re.search(r"\d", cells[0]):
            head += " " + cells.pop(0)
    rest, odd = dialect.numbers(cells)
    first = dialect.numbers([head])[0][0]
    return Row(line, text, head.strip(), first, rest, None if odd is None else cells[odd])


def _holds_numbers(row: Row) -> bool:
    if row.word is not None or re.match(r"\s*(#|//|%)\s", row.text):
        return False
    return not (np.isnan(row.first) and np.isnan(row.rest).all())


def _without_margin(texts: list[str], dialect: Dialect) -> list[str]:
    """Drop empty columns to the left of a labelled table, as spreadsheets leave them."""
    last = dialect.split(texts[-1]) if texts else []
    margin = next((place for place, cell in enumerate(last) if cell), 0)
    if margin and is_word(last[margin]):
        return [text.removeprefix(dialect.delimiter * margin) for text in texts]
    return texts
