"""Split lines into cells, and cells into numbers, in the dialect that a file is written in."""

import csv
import re
from dataclasses import dataclass

import numpy as np
from fastnumbers import try_array, try_float

from dsom._base.errors import InputError
from dsom._base.types import Floats
from dsom._reading.text import Lines

SPACES = " "
MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "-", "?", "."})
# Possessive, here and below: a long cell that almost matches must not be tried in every way.
_NUMBER = re.compile(r"[-+−]?((\d++[.,]?\d*+|[.,]\d++)([eE][-+]?\d++)?|[iI]nf(inity)?)")
_WORD = re.compile(r'"((?:[^"]++|"")*+)"(?!\S)|(\S+)')
# Of a long line, this many cells are enough to judge it by.
FIRST_CELLS = 40
_SWAP_MARKS = str.maketrans(",.", ".,")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.strip()) is not None


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def is_word(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith(("#", "//", "% "))


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    decimal_comma: bool = False

    def split(self, line: str) -> list[str]:
        """Cells without their quotes. They may still have spaces around them."""
        if self.delimiter == SPACES:
            if '"' not in line:
                return line.split()
            return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]
        # Usually only the label is quoted, and str.split is several times quicker than csv.
        last_quote = line.rfind('"')
        if last_quote < 0:
            return line.split(self.delimiter)
        rest = line[last_quote:].split(self.delimiter)
        quoted = line[:last_quote] + rest[0]
        try:
            reader = csv.reader([quoted], delimiter=self.delimiter, skipinitialspace=True)
            return next(reader) + rest[1:]
        except csv.Error:
            return line.split(self.delimiter)

    def cells(self, line: str, most: int | None = None) -> list[str]:
        return [cell.strip() for cell in self.split(line)[:most]]

    def number(self, cell: str) -> float:
        plain = cell.translate(_SWAP_MARKS) if self.decimal_comma else cell
        return try_float(plain, on_fail=np.nan) + 0.0

    def numbers(self, cells: list[str]) -> tuple[Floats, int | None]:
        """The cells as numbers, NaN where missing; and the place of the first that is neither."""
        plain = cells
        if self.decimal_comma and cells:
            plain = "\n".join(cells).translate(_SWAP_MARKS).split("\n")
        values = try_array(plain, on_fail=np.nan) + 0.0  # which makes -0 a plain 0
        gaps = np.flatnonzero(np.isnan(values)).tolist()
        odd = {cell for cell in {cells[place] for place in gaps} if not is_missing(cell)}
        return values, next((place for place in gaps if cells[place] in odd), None) if odd else None


def spread(count: int, first: int, others: int) -> list[int]:
    """Some places from the start and from all over."""
    return sorted({*range(min(count, first)), *range(0, count, 1 + count // others), count - 1})


def sample(lines: Lines) -> list[str]:
    """Some lines, none very long, and none of them a comment."""
    texts = [lines.texts[place][:2000] for place in spread(len(lines.texts), 20, 40)]
    return [text for text in texts if not is_comment(text)] or texts


def not_a_number(line: int, cell: str) -> InputError:
    return InputError(
        f"Line {line}: {cell.strip()[:40]!r} is not a number. Write plain numbers with one kind of "
        f"decimal mark and no thousands separator, and NA where one is missing."
    )
