"""Lists of pairs: two labels and a value to a line, perhaps among other columns."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dsom._base.errors import InputError
from dsom._base.types import Floats, Indices
from dsom._data.matrix import Matrix
from dsom._reading.cells import Dialect, is_comment, is_number, is_word, not_a_number, sample
from dsom._reading.contents import blank_matrix
from dsom._reading.text import Lines

_VALUE_NAME = re.compile(r"(.*[-_. ])?(dist(ance)?|dissimilarity)", re.IGNORECASE)


class Pairs(NamedTuple):
    labels: list[str]  # in order of first appearance
    ends: Indices  # (n, 2) places in the labels
    values: Floats
    lines: list[int]


class _Columns(NamedTuple):
    first: int
    second: int
    value: int
    width: int


def looks_like_pairs(lines: Lines, dialect: Dialect) -> bool:
    rows = _typical_rows(lines, dialect)
    columns = _find_columns(rows)
    if columns is None or 2 * len(rows) < len(sample(lines)):
        return False
    if _mostly(is_word, rows, columns.second):
        # A square table whose labels are two words has zeros down its diagonal.
        square = rows[-(columns.width - 2) :] if 3 < columns.width <= len(rows) + 2 else []
        diagonal = [row[2 + item].strip("0.,") for item, row in enumerate(square)]
        return _mostly(bool, rows, columns.first) and not (len(square) > 2 and not any(diagonal))
    # Numbered items repeat, and there are more lines than a table of this width would have.
    data = [row for row in rows if is_number(row[columns.value])]
    ends = [(row[columns.first], row[columns.second]) for row in data]
    if not all(cell.isdecimal() for pair in ends for cell in pair):
        return False
    if len(ends) == columns.width == 3:
        return sorted(Counter(cell for pair in ends for cell in pair).values()) == [2, 2, 2] and (
            rows[-3][0] != rows[-2][1] or rows[-2][1] != rows[-1][2]
        )
    repeated = any(len(set(side)) < len(ends) for side in zip(*ends, strict=True))
    return repeated and len(ends) > columns.width + 1


def read_pairs(lines: Lines, dialect: Dialect) -> Pairs:
    columns = _find_columns(_typical_rows(lines, dialect))
    if columns is None:
        raise InputError("A list of pairs needs two labels and a number on each line.")
    first, second, value, width = columns
    places: dict[str, int] = {}
    numbers: list[int] = []
    ends, cells = [], []
    for text, line in zip(lines.texts, lines.numbers, strict=True):
        row = dialect.split(text)
        if len(row) != width or not numbers or "#" in row[0] or not row[first]:
            if not "".join(row).strip():
                continue
            is_pair = len(row) == width and not is_word(row[value]) and row[second].strip()
            if not numbers and not is_pair and not _is_broken_pair(row, columns):
                value = _named_column(row, width, value)
                continue
            if is_comment(text) and (not is_pair or text.startswith("# ")):
                continue
            if len(row) != width:
                raise InputError(
                    f"Line {line} has {len(row)} columns where the others have {width}. "
                    f"Mend it, or copy the file again if it is truncated."
                )
        ends.append(places.setdefault(row[first].strip(), len(places)))
        ends.append(places.setdefault(row[second].strip(), len(places)))
        cells.append(row[value])
        numbers.append(line)
    values, odd = dialect.numbers(cells)
    if odd is not None:
        raise not_a_number(numbers[odd], cells[odd])
    return Pairs(list(places), np.array(ends, np.int64).reshape(-1, 2), values, numbers)


def parse_pairs(lines: Lines, dialect: Dialect) -> Matrix:
    pairs = read_pairs(lines, dialect)
    values = blank_matrix(len(pairs.labels), len(pairs.labels))
    enter(pairs, pairs.ends, values)
    return Matrix(values, pairs.labels)


def enter(pairs: Pairs, cells: Indices, matrix: Floats) -> None:
    """Write each value in its cell, unless that is at -1. A cell may be given only one value."""
    wanted = np.flatnonzero((cells >= 0).all(axis=1) & ~np.isnan(pairs.values))
    rows, columns = cells[wanted].T
    matrix[rows, columns] = pairs.values[wanted]
    for clash in np.flatnonzero(matrix[rows, columns] != pairs.values[wanted])[:1]:
        a, b = (pairs.labels[end] for end in pairs.ends[wanted[clash]])
        raise InputError(
            f"Line {pairs.lines[wanted[clash]]} gives {a!r} and {b!r} the value "
            f"{pairs.values[wanted[clash]]:g}, and a later line "
            f"{matrix[rows[clash], columns[clash]]:g}. Keep one."
        )


def _typical_rows(lines: Lines, dialect: Dialect) -> list[list[str]]:
    rows = [[cell.strip() for cell in dialect.split(text)] for text in sample(lines)]
    rows = [row for row in rows if any(row[1:])] or rows
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    return [row for row in rows if len(row) == width]


def _mostly(test: Callable[[str], bool], rows: list[list[str]], column: int) -> bool:
    body = rows[1:] or rows  # the first may be a header
    return 2 * sum(map(test, (row[column] for row in body))) > len(body)


def _find_columns(rows: list[list[str]]) -> _Columns | None:
    width = len(rows[0])
    if width < 3:
        return None
    named = [_mostly(is_word, rows, column) for column in range(width)]
    if named == [True, False, True]:
        return _Columns(0, 2, 1, width)
    if named == [False, True, True]:
        return _Columns(1, 2, 0, width)
    # R and pandas put a row number first, under an empty heading.
    first = int(width > 3 and not named[0] and (named[2] or not rows[0][0]))
    for value in range(first + 2, width):
        if not named[value] and any(is_number(row[value]) for row in rows):
            return _Columns(first, first + 1, value, width)
    return None


def _is_broken_pair(row: list[str], columns: _Columns) -> bool:
    """A first line with a slip in its number, which must not pass for a header."""
    return len(row) == columns.width and bool(re.match(r"\s*[-+.]?\d", row[columns.value]))


def _named_column(header: list[str], width: int, otherwise: int) -> int:
    """A column called "distance" is the one, wherever it stands. R's header lacks a cell."""
    if width - len(header) in (0, 1):
        for place, name in enumerate(header, width - len(header)):
            if place >= otherwise and _VALUE_NAME.fullmatch(name.strip()):
                return place
    return otherwise
