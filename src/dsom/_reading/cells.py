"""Split lines into cells, and cells into numbers, in the dialect that a file is written in."""

import csv
import re
from dataclasses import dataclass

import numpy as np
from fastnumbers import try_array

from dsom._base.errors import InputError
from dsom._base.types import Floats
from dsom._reading.text import Lines

SPACES = " "
MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "-", "?", "."})
_NUMBER = re.compile(r"[-+−]?((\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?|[iI]nf(inity)?)")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_SWAP_MARKS = str.maketrans(",.", ".,")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.strip()) is not None


def is_word(cell: str) -> bool:
    """Neither a number nor a way to say that one is missing."""
    return cell.strip().lower() not in MISSING and not is_number(cell)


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

    def numbers(self, cells: list[str]) -> tuple[Floats, int | None]:
        """The cells as numbers, NaN where missing; and the place of the first that is neither."""
        plain = [cell.translate(_SWAP_MARKS) for cell in cells] if self.decimal_comma else cells
        values = try_array(plain, on_fail=np.nan)
        gaps = np.flatnonzero(np.isnan(values)).tolist()
        odd = {
            cell for cell in {cells[place] for place in gaps} if cell.strip().lower() not in MISSING
        }
        return values, next((place for place in gaps if cells[place] in odd), None) if odd else None


def sample(lines: Lines) -> list[str]:
    """Some lines from the start and from all over, none very long, and none of them a comment."""
    count = len(lines.texts)
    places = sorted({*range(min(count, 20)), *range(0, count, 1 + count // 40), count - 1})
    texts = [lines.texts[place][:2000] for place in places]
    return [text for text in texts if not is_comment(text)] or texts


def sniff(lines: Lines) -> Dialect:
    """The delimiter that yields the most numbers and the fewest other things after the labels."""
    texts = sample(lines)

    def cells_by(delimiter: str) -> list[str]:
        return [cell.strip() for text in texts for cell in Dialect(delimiter).split(text)[1:]]

    def score(delimiter: str) -> tuple[float, bool, int]:
        cells = cells_by(delimiter)
        numbers = float(sum(map(is_number, cells)))
        if delimiter == ",":  # cells torn apart at decimal commas
            numbers -= 2 * sum(bool(re.match(r"\d+(;|\s+\d)", cell)) for cell in cells)
        if delimiter == SPACES:  # labels such as "strain 12" look like more numbers than there are
            return numbers / 4, False, 0
        everywhere = 2 * sum(delimiter in text for text in texts) > len(texts)
        return numbers, everywhere, -sum(map(is_word, cells))

    delimiter = max((SPACES, "\t", ";", ",", "|"), key=score)
    numbers = [cell for cell in cells_by(delimiter) if is_number(cell)]
    commas = [cell for cell in numbers if "," in cell]
    return Dialect(delimiter, len(commas) > sum("." in cell for cell in numbers))


def join_quoted(lines: Lines, dialect: Dialect) -> Lines:
    """Undo line breaks inside a quoted cell, which a spreadsheet's labels may have."""
    opens = re.compile(rf'(^|{re.escape(dialect.delimiter)})"([^"]|"")*$')
    texts: list[str] = []
    numbers, is_open = [], False
    for text, line in zip(lines.texts, lines.numbers, strict=True):
        if is_open:
            texts[-1] += f" {text}"
        else:
            texts.append(text)
            numbers.append(line)
        is_open = is_open != (text.count('"') % 2 == 1) and (is_open or bool(opens.search(text)))
    return lines if is_open else Lines(texts, numbers, lines.terminated)


def refuse_unclear_numbers(lines: Lines, dialect: Dialect) -> None:
    """Stop at numbers that could be read in two ways, or that end in the middle."""
    _refuse_unclear_commas(lines, dialect)
    if not lines.terminated:
        tail = [cell for text in lines.texts[-2:] for cell in dialect.split(text)[1:]]
        *others, last = [re.fullmatch(r"\s*\d+[.,](\d*)", cell) for cell in tail] or [None]
        decimals = {len(match[1]) if match else 0 for match in others}
        if last and len(others) >= 4 and len(decimals) == 1 and len(last[1]) < min(decimals):
            raise InputError(
                f"Line {lines.numbers[-1]} ends in {last[0].strip()!r}, shorter than the other "
                f"numbers, so the file looks truncated. If it is whole, add a line end."
            )


def _refuse_unclear_commas(lines: Lines, dialect: Dialect) -> None:
    if not dialect.decimal_comma or dialect.delimiter == ";":
        return
    first = None
    for text, line in zip(lines.texts, lines.numbers, strict=True):
        for cell in map(str.strip, dialect.split(text)[1:]):
            if "," in cell and is_number(cell):
                if not _MAYBE_THOUSANDS.fullmatch(cell):
                    return
                first = first or f"Line {line}: the comma in {cell!r}"
    if first:
        raise InputError(
            f"{first} could mark decimals or thousands. "
            f"Save the numbers with a decimal point and no thousands separator."
        )


def not_a_number(line: int, cell: str) -> InputError:
    return InputError(
        f"Line {line}: {cell.strip()[:40]!r} is not a number. Write plain numbers with one kind of "
        f"decimal mark and no thousands separator, and NA where one is missing."
    )
