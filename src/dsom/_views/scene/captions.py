"""Labels, wrapped at words to fit a cell. Sizes are in widths of a cell."""

import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

LEADING = 1.15
BOTTOM = 0.355  # how far above or below the centre of its cell a caption may reach
ROOM = 0.88  # its width
_ROOM_OF_SEVERAL = 0.8  # a hexagon narrows under the last of several lines
# Sizes of type to try in turn, each with the number of lines that it allows.
_SIZES = ((0.17, 1), (0.15, 1), (0.135, 1), (0.125, 2), (0.115, 2), (0.105, 3), (0.09, 3))
_SMALLEST, _LARGEST = 0.06, 0.24
_LONG = re.compile(r"\S{15}|.{32}")  # a word or a label that will hardly fit
# A line may end after a space, a separator, or a letter of a script that has no spaces.
_WORD = re.compile(r".+?(?:[ _/|;\-\u3000-\u9fff]+|$)")


class Caption(NamedTuple):
    lines: list[str]
    size: float


def captions(labels: Sequence[str], sizes: Iterable[float]) -> list[Caption]:
    """Empty units stay blank."""
    texts = trimmed([label if size else "" for label, size in zip(labels, sizes, strict=True)])
    distinct = set(texts)
    if all(ems(text[:20]) * _LARGEST <= _ROOM_OF_SEVERAL for text in distinct):  # such as counts
        return [Caption([text] if text else [], _LARGEST) for text in texts]
    return [_fit(text[:120]) for text in texts]


def trimmed(labels: Sequence[str]) -> list[str]:
    """Long labels lose what all of them share, such as a folder."""
    texts = list(map(plain, labels))
    head, tail = shared_ends(texts)
    return [text.removeprefix(head).removesuffix(tail) or text for text in texts]


def shared_ends(texts: Sequence[str]) -> tuple[str, str]:
    distinct = sorted(set(texts) - {""})
    if len(distinct) < 2 or not any(map(_LONG.search, distinct)):
        return "", ""
    head = re.sub(r"[^\W_]*$", "", _shared_start(distinct)[:1000])
    return head, re.sub(r"^[^\W_]*", "", _shared_start([t[::-1] for t in distinct])[::-1])


def are_serial(labels: Sequence[str]) -> bool:
    """Whether they are numbers, perhaps after one prefix, which tell a reader nothing."""
    starts = {re.sub(r"\d[\d.]*$", "", label[-60:]) for label in labels[:200]}
    return len(starts) == 1


def band_height(written: Sequence[Caption]) -> float:
    return LEADING * max((len(lines) * size for lines, size in written), default=0)


def plain(text: str) -> str:
    """One line, without the characters that SVG cannot hold."""
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+", " ", text).strip()


def amount(size: float) -> str:
    """A number of items, or their weight."""
    return f"{size:,.0f}" if 1000 <= size < 1e12 else f"{size:.3g}"


def ems(text: str) -> float:
    """About how wide the text is, in heights of its type."""
    return sum(map(_width, text))


def shorten(text: str, room: float) -> str:
    """At most ``room`` ems of the text, with an ellipsis for the rest."""
    if ems(text[:200]) <= room:
        return text
    used = ems("…")
    end = next((n for n, letter in enumerate(text) if (used := used + _width(letter)) > room), 0)
    return text[: max(end, 1)].rstrip() + "…"


def abridge(text: str, room: float) -> str:
    """As `shorten`, but in the middle: names such as lineages differ at their ends."""
    if shorten(text, room) == text:
        return text
    return shorten(text, 0.6 * room) + shorten(text[::-1], 0.4 * room + 1)[-2::-1]


def _fit(text: str) -> Caption:
    for size, most in _SIZES:
        if ems(text) * size <= ROOM:
            return Caption([text] if text else [], size)
        # A name without spaces is better small than broken at an underscore.
        whole = most == 1 or (most == 2 and " " not in text)
        lines = [text] if whole else _wrap(text, _ROOM_OF_SEVERAL / size)
        if len(lines) <= most and max(map(ems, lines)) * size <= _ROOM_OF_SEVERAL:
            return Caption(lines, size)
    if len(lines) == 1:
        size = max(_SMALLEST, ROOM / ems(text))
        return Caption([shorten(text, ROOM / size + 0.01)], size)
    if len(lines) > most:
        lines = [*lines[: most - 1], lines[most - 1] + "…"]
    return Caption([shorten(line, _ROOM_OF_SEVERAL / size + 1) for line in lines], size)


def _wrap(text: str, room: float) -> list[str]:
    lines = [""]
    for word in _WORD.findall(text):
        if lines[-1] and ems(lines[-1] + word.rstrip()) > room:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines]


@cache
def _width(letter: str) -> float:
    if letter in "mwMW…%@" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    if letter in "iljtfrI .,:;'|/-()":
        return 0.34
    return 0.7 if letter.isupper() else 0.62


def _shared_start(texts: list[str]) -> str:
    return os.path.commonprefix(texts)  # noqa: RUF071
