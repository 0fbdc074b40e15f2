"""A text file with a line for each item, or for each pair: its header, and its columns in bulk."""

import csv
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from dsom._base.errors import InputError
from dsom._reading.cells import SPACES, Dialect, is_comment, is_missing, is_number, is_word, spread
from dsom._reading.columns import Table, distinct_names
from dsom._reading.dialects import join_quoted, refuse_unclear_commas, sniff_columns
from dsom._reading.document import Document
from dsom._reading.labels import counts_up
from dsom._reading.text import Block, Lines

USUAL_HEADING = re.compile(
    r"(.{0,30}[-_. ])?(id|name|label|class|category|type|group|sample|text|title|word|term|item|"
    r"description|sequence|seq|smiles|species|brand|product|city|country|address|query|value)s?",
    re.IGNORECASE,
)


class TextTable(Table):
    """``mentioned`` are names that the header is expected to have."""

    def __init__(
        self, document: Document, mentioned: Collection[str] = (), of_pairs: bool = False
    ) -> None:
        self._document, self._of_pairs, lines = document, of_pairs, document.glimpse
        single = lines.texts[0].strip(' "') in mentioned and not re.search("\t", lines.texts[0])
        self.dialect = document.dialect if of_pairs else sniff_columns(document.sample)
        self.dialect = Dialect("\n") if single else self.dialect
        many = max(20, min(2000, 2**17 // (1 + lines.texts[-1].count(self.dialect.delimiter))))
        places = spread(len(lines.texts), many, many // 10)
        rows = {p: self.dialect.cells(lines.texts[p]) for p in places}
        rows = {place: row for place, row in rows.items() if any(row)}
        plain = [row for p, row in rows.items() if not is_comment(lines.texts[p])]
        widths = Counter(map(len, reversed(plain or list(rows.values()) or [[""]])))
        self.width = widths.most_common(1)[0][0]
        full = [row for row in plain if len(row) == self.width]
        self._set_sample(full[min(3, max(len(full) > 1, len(full) // 3)) :], 2)  # below any header
        header, start = self._find_header(rows, lines, {name.lower() for name in mentioned})
        self.headed, self.first_line = bool(header), [*lines.numbers, np.inf][start]
        self.names = distinct_names(([""] * self.width + header)[-self.width :])
        self._set_sample([row for p, row in rows.items() if p >= start and self._is_data(row)], 10)

    def _set_sample(self, rows: list[list[str]], numbers_per_slip: int) -> None:
        self.sample = [list(cells) for cells in zip(*rows, strict=True)] or [[]] * self.width
        self.numeric = [_is_numeric(cells, numbers_per_slip) for cells in self.sample]

    def _is_data(self, row: list[str]) -> bool:
        comment = re.match(r"(#|//|%)(\s|$)", row[0])
        return len(row) == self.width and any(row) and not comment

    def _find_header(
        self, rows: dict[int, list[str]], lines: Lines, mentioned: set[str]
    ) -> tuple[list[str], int]:
        """The header, if any, and the place in the glimpse of the line after it."""
        # R's header lacks its first cell, and between spaces a comment sign is one too many.
        widths = (self.width - 1, self.width)
        top = [p for p, row in rows.items() if len(row) - (row[0] == "#") in widths]
        for place in top[: 1 if self.width == 1 else 5]:
            for names in (self._uncommented(lines.texts[place]), rows[place]):
                if self._document.has_header or not mentioned.isdisjoint(map(str.lower, names)):
                    return names, place + 1
        header: list[str] = []
        lone = None
        for place in top:
            row, marked = rows[place], is_comment(lines.texts[place])
            if self.width > 1 and not any(row[1:]) and not self._is_lone_value(row):
                # A title, if a header follows.
                lone = place if lone is None and len(row) == self.width == 2 else lone
            elif self._is_data(row) and not self._heads_numbers(row, bool(header)):
                if not (header and any(self.numeric)) and self._heads_text(row):
                    return row, place + 1
                return header, place if header or lone is None else lone
            elif not (header and marked):
                header = self._uncommented(lines.texts[place]) if marked else row
        return header, len(lines.texts)

    def _uncommented(self, text: str) -> list[str]:
        return self.dialect.cells(text.lstrip("# "))

    def _is_lone_value(self, row: list[str]) -> bool:
        """Whether other rows too are empty after the first cell."""
        return len(row) == self.width and (is_number(row[0]) or self._n_lone_values > 1)

    @cached_property
    def _n_lone_values(self) -> int:
        return sum(not any(row) for row in zip(*self.sample[1:], strict=True))

    def _heads_numbers(self, row: list[str], is_second: bool = False) -> bool:
        """Words above the columns of numbers. A number with a slip in it is no heading."""
        cells = [c for c, numeric in zip(row[::-1], self.numeric[::-1], strict=False) if numeric]
        slip = r"^[-+.]?\d|^#.*[!?]$" + r"|\b\d" * is_second
        words = sum(is_word(cell) and not re.search(slip, cell) for cell in cells)
        n_filled = len(cells) - cells.count("")
        if self._of_pairs:  # where a word may be a label among numbered ones
            return words == n_filled > 0
        return words > 0 and (2 * words > n_filled or is_word(cells[-1]))

    def _heads_text(self, row: list[str]) -> bool:
        """Whether a first row stands out from the others, though it has no word above numbers."""
        if len(set(row)) < len(row) or not self.sample[0]:
            return False
        # Such as years, wavelengths, or the numbers that pandas gives.
        counted = (len(row) > 1 and counts_up(row, (0,))) or self._is_a_series(row)
        counted = counted and not self._of_pairs
        if (not row[0] and all(self.sample[0])) or counted:
            return all(row[1:]) and row[1:] != [cells[0] for cells in self.sample[1:]]
        if self._of_pairs:  # whose labels may be any words
            return False
        columns = [(name, Counter(cells)) for name, cells in zip(row, self.sample, strict=True)]
        columns = [(name, cells) for name, cells in columns if is_word(name)]
        if any(cells[name] > 1 for name, cells in columns):
            return False
        below = [(name, cells - Counter([name])) for name, cells in columns]
        return any(_stands_out(name, cells, any(self.numeric)) for name, cells in below)

    def _is_a_series(self, row: list[str]) -> bool:
        """Whether its numbers rise in equal steps. Small ones may do so by chance."""
        numbers = [self.dialect.number(cell) for cell in row[1:] if is_number(cell)]
        if len(numbers) < 3 or not all(99 < number < 1e9 for number in numbers):
            return False
        steps = set(np.diff(numbers).round(6).tolist())
        return len(steps) == 1 and 0 < steps.pop() < numbers[0] / 10

    def columns(self, block: Block, wanted: list[int]) -> tuple[Sequence[int], list[list[str]]]:
        """The numbers of a block's rows, and the cells of the wanted columns."""
        lines = join_quoted(block.lines())
        skipped = bisect_left(lines.numbers, self.first_line)
        lines = Lines(lines.texts[skipped:], lines.numbers[skipped:])
        numbers, cells = lines.numbers, self._split_at_once(lines.texts)
        if cells is None:
            numbers, cells = self._split_each(lines)
        step = len(cells) // len(numbers) if numbers else 1
        return numbers, [cells[column::step] for column in wanted]

    def _chunks(self, wanted: list[int]) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
        return (self.columns(block, wanted) for block in self._document.text.blocks())

    def _split_at_once(self, texts: list[str]) -> list[str] | None:
        """The cells of all lines, unless some line may be a comment, blank or uneven."""
        mark = self.dialect.delimiter
        text = f"{mark}\0{mark}".join(texts) + f"{mark}\0"
        if '"' not in text:
            cells = text.split(None if mark == SPACES else mark)
        elif mark in (SPACES, "\n"):
            return None
        else:
            try:
                cells = next(csv.reader([text], delimiter=mark, skipinitialspace=True))
            except csv.Error:
                return None
        step = self.width + 1
        if len(cells) != step * len(texts) or cells[self.width :: step].count("\0") != len(texts):
            return None
        firsts = set(cells[::step])
        return cells if all(first.strip()[:1] not in "#/%" for first in firsts) else None

    def _split_each(self, block: Lines) -> tuple[list[int], list[str]]:
        rows = {}
        for text, line in zip(block.texts, block.numbers, strict=True):
            row = self.dialect.cells(text)
            if self._is_data(row) and not (is_comment(text) and self._heads_numbers(row)):
                rows[line] = row
            elif any(row) and not is_comment(text):
                raise InputError(
                    f"Line {line} has {len(row)} columns where the others have {self.width}. "
                    f"Mend it, or copy the file again if it is truncated."
                )
        return list(rows), list(chain.from_iterable(rows.values()))

    def take(self, texts: list[int], features: list[int]) -> tuple[dict[int, list[str]], Any]:
        import pandas as pd

        counted = [place for place in features if self.numeric[place]]
        words: dict[int, list[str]] = {p: [] for p in {*texts, *features}.difference(counted)}
        words |= {place: [] for place in texts}
        text = self._document.text
        text.require_room(text.size * (len(words) + len(counted) // 4) // self.width)
        numbers: dict[int, list[Any]] = {place: [np.empty(0)] for place in counted}
        for place in counted:
            cells = (
                (n, c) for ns, [cs] in self._chunks([place]) for n, c in zip(ns, cs, strict=True)
            )
            if any("," in cell for cell in self.sample[place]):
                refuse_unclear_commas(cells, self.dialect)
        for lines, columns in self._chunks([*words, *counted]):
            for kept, column in zip(words.values(), columns, strict=False):
                kept += _stripped(column)
            for place, column in zip(counted, columns[len(words) :], strict=True):
                values, odd = self.dialect.numbers(column)
                if odd is not None:
                    raise InputError(
                        f"Line {lines[odd]}: {column[odd].strip()[:40]!r} is not a number, unlike "
                        f"the rest of {self.names[place]!r}. Mend it, or --ignore that column."
                    )
                numbers[place].append(values)

        def typed(place: int) -> Any:
            if place in numbers:
                return np.concatenate(numbers.pop(place))
            gaps = {
                cell for cell in set(words[place]) if is_missing(cell) and cell.lower() != "none"
            }
            return pd.Series(
                [None if cell in gaps else cell for cell in words[place]], dtype=object
            )

        return words, pd.DataFrame({self.names[p]: typed(p) for p in features}, copy=False)


def _stripped(cells: list[str]) -> Iterator[str]:
    """Cells that repeat share one string."""
    if len(set(cells[:100])) > 90:
        return map(str.strip, cells)
    return map({cell: cell.strip() for cell in set(cells)}.__getitem__, cells)


def _is_numeric(cells: list[str], numbers_per_slip: int) -> bool:
    """A few words among many numbers are slips, or a header."""
    counts = Counter(cells)
    numbers = sum(count for cell, count in counts.items() if is_number(cell))
    words = sum(count for cell, count in counts.items() if is_word(cell))
    return numbers > 0 and numbers_per_slip * words <= numbers


def _stands_out(name: str, cells: Counter[str], only_by_name: bool) -> bool:
    if USUAL_HEADING.fullmatch(name):
        return not any(map(USUAL_HEADING.fullmatch, cells)) or name.isalpha()
    if only_by_name or cells.total() < 3 or not re.fullmatch(r"[^\W\d][\w .-]{0,30}", name):
        return False
    all_have_digits = all(re.search(r"\d", cell) for cell in cells) and not re.search(r"\d", name)
    all_capitals = all(map(str.isupper, cells)) and not name.isupper()
    return min(cells.values()) > 2 or (cells.total() > 9 and all_have_digits) or all_capitals
