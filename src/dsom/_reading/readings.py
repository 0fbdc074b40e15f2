"""Which row of a matrix is its header, and whether its first column holds labels.

Labels may look like numbers, so the shape decides: each reading that the first rows allow is
offered, the likeliest first, and the caller takes the first that accounts for every row.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dsom._base.errors import InputError
from dsom._base.types import Floats
from dsom._reading.cells import is_comment, is_word
from dsom._reading.labels import counts_up, look_like_identifiers, loosely
from dsom._reading.rows import Row, Rows
from dsom._reading.triangles import is_diagonal


class Reading(NamedTuple):
    header: list[str]
    body: list[Row]
    labelled: bool

    def values(self) -> list[Floats]:
        return [row.values[self.labelled :] for row in self.body]

    def labels(self) -> list[str]:
        return [row.head for row in self.body] if self.labelled else []


def readings(rows: Rows, expected: list[str] | None = None) -> Iterator[Reading]:
    """A header names the ``expected`` items: by default, as in a square, those of the rows."""
    above, body = rows.above, rows.body
    top, heads = rows.cells(body[0]), [row.head for row in body]
    if len(top) == 1 and top[0].isdecimal() and body[1:] and is_word(heads[1]):  # a count of items
        body, heads = body[1:], heads[1:]
        top = rows.cells(body[0])
    named = sum(map(is_word, heads)) > len(heads) / 4
    header = _header(rows, above, expected or heads)
    if expected is not None:
        beside_corner = not top[0] and set(expected) <= set(heads)
        if (set(expected) <= set(top) or beside_corner) and len(set(top)) == len(top) and body[1:]:
            header, body, heads = top, body[1:], heads[1:]
    elif not set(header) & set(heads) and _is_header_of_numbers(top, body):
        yield Reading(top, body[1:], True)
    # A lower triangle without a diagonal starts with a label and no number.
    if above and above[-1].word is None and above[-1].head and not is_comment(above[-1].text):
        higher = _header(rows, above[:-1], heads)
        # Above a triangle that has its diagonal, such a line is a title.
        if above[-1].head in higher or (named and not is_diagonal([r.rest for r in body], -1)):
            yield Reading(higher, [above[-1], *body], True)
    zeros_first = any(len(head) > 1 and head.startswith("0") for head in heads)
    identifiers = look_like_identifiers(heads)
    if named or set(heads) <= set(header) or (identifiers and (zeros_first or counts_up(heads))):
        yield Reading(header, body, True)
    if not named:
        yield Reading(header, body, False)
        if identifiers or expected or any(map(is_word, heads)):
            yield Reading(header, body, True)
    if len(top) > 1 and look_like_identifiers(top[1:] if np.isnan(body[0].values[0]) else top):
        yield Reading(top, body[1:], named or look_like_identifiers(heads[1:]))
        yield Reading(top, body[1:], False)


def _header(rows: Rows, above: list[Row], names: list[str]) -> list[str]:
    """The last line that has the names or is no comment; or else a comment of the right width."""
    candidates = [(rows.cells(row), is_comment(row.text)) for row in reversed(above)]
    for cells, comment in candidates:
        if len(set(cells) & set(names)) > len(names) / 2 or (len(cells) > 1 and not comment):
            return cells
    last = candidates[0][0] if candidates and not any(map(is_word, names)) else []
    return last if len(set(last)) == len(last) == len(names) else []


def _is_header_of_numbers(top: list[str], body: list[Row]) -> bool:
    """Whether the first row repeats the first column as labels, not as the first item's values."""
    names, heads = top[-(len(body) - 1) :], [row.head for row in body[1:]]
    no_corner = np.isnan(body[0].values[0])
    if not top[0] and len(body) > 3 and counts_up(top[1:]) and counts_up(heads):
        return True
    if len(body) < 3 or sorted(map(loosely, names)) != sorted(map(loosely, heads)):
        return False
    if len(top) == len(names) or is_word(top[0]) or names != heads:
        return len(top) == len(names) or no_corner
    if not no_corner:
        return False
    diagonal = [row.rest[item : item + 1] for item, row in enumerate(body[1:])]
    if not np.isnan(np.concatenate(diagonal)).all() or counts_up(names) or '"' in body[0].text:
        return True
    # With an empty diagonal, labels and values have the same layout.
    if not look_like_identifiers(names):
        return False
    if any(name.startswith("0") for name in names) or any((r.rest % 1 > 0).any() for r in body):
        return True
    raise InputError(
        f"Line {body[0].line} could be labels or the first item's dissimilarities. "
        f"Write 0 on the diagonal, or a word in the corner cell."
    )
