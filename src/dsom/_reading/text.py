"""From bytes to lines: encodings and line ends. A large file is read a block at a time."""

import codecs
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsom._base.errors import InputError
from dsom._base.memory import require_memory
from dsom._reading.messages import warn
from dsom._reading.source import TOO_LARGE, Source

BLOCK_BYTES = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = "This is not text, nor a format that is read, or it is damaged. Export it as CSV."


class Lines(NamedTuple):
    """The lines that are not blank, and their numbers in the file."""

    texts: list[str]
    numbers: Sequence[int]

    def select(self, places: Sequence[int]) -> "Lines":
        return Lines([self.texts[p] for p in places], [self.numbers[p] for p in places])


def joined(blocks: Iterable[Lines]) -> Lines:
    texts: list[str] = []
    numbers: list[int] = []
    for block in blocks:
        texts += block.texts
        numbers += block.numbers
    return Lines(texts, numbers)


class Text:
    """A text file, of which only a `glimpse` is kept: the first block, one line of some later
    blocks, and the last two lines. Most files are a single block."""

    def __init__(self, source: Source) -> None:
        self._source = source
        if _wide_encoding(source.start) or not self._survey():
            self._source = Source(_decode(source.read()).encode() or b"\n")
            self._survey()
        if not self.glimpse.texts:
            raise InputError("The file is empty. Check the step that wrote it.")

    def blocks(self) -> Iterator[Lines]:
        if self.size <= BLOCK_BYTES:
            yield self.glimpse
            return
        for block, first in zip(self._byte_blocks(), self._first_lines, strict=False):
            yield _split(block, first)

    @cached_property
    def lines(self) -> Lines:
        self.require_room(self.size)
        return joined(self.blocks())

    def whole(self) -> str:
        """With the blank lines."""
        self.require_room(self.size)
        return b"".join(self._byte_blocks()).decode("utf-8-sig")

    def require_room(self, n_bytes: int) -> None:
        """For this much of the text, as strings."""
        require_memory(2 * n_bytes + 100 * self.n_lines, "Reading the lines", TOO_LARGE)

    def _survey(self) -> bool:
        """Count the lines and take the glimpse, unless this is not UTF-8."""
        self.size, self.n_lines = 0, 0
        self._first_lines: list[int] = []
        seen: list[Lines] = []
        ends: list[tuple[bytes, int]] = []
        stride, every, block = 1, 0, b""
        for count, block in enumerate(self._byte_blocks()):
            if not _is_utf8(block):
                return False
            if b"\0" in block or (count == 0 and not _is_text(block[:4096].decode("latin-1"))):
                raise InputError(_NOT_TEXT)
            first = self.n_lines + 1
            if every < 20:  # until titles and a header are behind us
                seen.append(_split(block, first))
                every += len(seen[-1].texts)
            else:
                ends = [*ends[-1:], (block, first)]
                if count % stride == 0:
                    seen.append(_split(block[: block.find(b"\n") + 1], first))
                    stride = 1 + count // 10
            self._first_lines.append(first)
            self.size += len(block)
            self.n_lines += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
            # No format shrinks its text more than this.
            require_memory(self.size / 8, "Reading the file", TOO_LARGE)
        self.terminated = block.rstrip(b" \t\x1a").endswith(b"\n")
        self.n_lines += not self.terminated
        tail = joined(_split(*end) for end in ends)
        self.glimpse = joined(seen)
        fresh = [p for p in range(len(tail.texts))[-2:] if tail.numbers[p] not in self.glimpse[1]]
        self.glimpse = joined([self.glimpse, tail.select(fresh)])
        return True

    def _byte_blocks(self) -> Iterator[bytes]:
        """Whole lines that end in a line feed. A block seldom ends inside quotes."""
        with self._source.open() as file:
            while block := file.read(BLOCK_BYTES):
                parts, is_open = [block], b'"' in block and block.count(b'"') % 2 == 1
                while parts[-1] and (
                    not parts[-1].endswith(b"\n") or (is_open and len(parts) < 99)
                ):
                    parts.append(file.readline(16 * BLOCK_BYTES))
                    is_open ^= b'"' in parts[-1] and parts[-1].count(b'"') % 2 == 1
                    if b"\0" in parts[-1]:
                        break
                    require_memory(4 * sum(map(len, parts)), "Reading one line", TOO_LARGE)
                block = b"".join(parts)
                if b"\r" in block:
                    block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n")
                    block = block.replace(b"\r", b"\n")
                yield block


def _split(block: bytes, first: int) -> Lines:
    text = block.decode()
    if not text.isascii():  # labels that look the same must match
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ").lstrip("\ufeff")
    # Not splitlines, which also breaks at characters that a label may hold.
    texts = text.rstrip("\x1a").split("\n")
    if not texts[-1]:
        texts.pop()
    lines = Lines(texts, range(first, first + len(texts)))
    if all(texts) and not any(map(str.isspace, texts)):
        return lines
    return lines.select([place for place, line in enumerate(texts) if line.strip()])


def _is_utf8(block: bytes) -> bool:
    try:
        return block.isascii() or bool(block.decode())
    except UnicodeDecodeError:
        return False


def _wide_encoding(start: bytes) -> str | None:
    even, odd = start[:4096:2].count(0), start[1:4096:2].count(0)
    unmarked = max(even, odd) > max(10 * min(even, odd), len(start[:4096]) // 8)
    guess = ("utf-16-be" if even > odd else "utf-16-le") if unmarked else None
    return next((name for mark, name in _MARKS if start.startswith(mark)), guess)


def _decode(data: bytes) -> str:
    try:
        return data.decode(_wide_encoding(data) or "utf-8")
    except UnicodeDecodeError as error:
        text, line = data.decode("cp1252", errors="replace"), data.count(b"\n", 0, error.start) + 1
        if not _is_text(text):
            raise InputError(_NOT_TEXT) from None
        if "\ufffd" in text or not data[: error.start].isascii():
            raise InputError(
                f"Line {line} is not UTF-8, and the encoding cannot be told. Save it as UTF-8."
            ) from None
        warn(
            f"Line {line} is not UTF-8, so the file was read as Windows-1252. "
            f"If labels look wrong, save it as UTF-8."
        )
        return text


def _is_text(text: str) -> bool:
    controls = sum(letter < " " and letter not in "\t\n\r\f\x1a" for letter in text[:4096])
    return "\0" not in text and controls <= len(text[:4096]) // 50
