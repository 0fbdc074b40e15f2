"""From a file's bytes to its lines: compression, encodings, line ends and spreadsheets."""

import codecs
import csv
import gzip
import io
import os
import unicodedata
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from dsom._base.errors import InputError
from dsom._base.memory import require_memory

NPY_MAGIC = b"\x93NUMPY"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TOO_LARGE = "Use fewer items, or a float32 .npy file, which is not loaded whole."


class Lines(NamedTuple):
    """The lines that are not blank, and their numbers in the file."""

    texts: list[str]
    numbers: list[int]
    terminated: bool  # whether the last has its line end

    def select(self, places: range | list[int]) -> "Lines":
        texts = [self.texts[place] for place in places]
        numbers = [self.numbers[place] for place in places]
        return Lines(texts, numbers, self.terminated or numbers[-1:] != self.numbers[-1:])


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before every complaint about its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_bytes(path: Path) -> bytes:
    # Bytes, text and lines exist side by side for a moment.
    require_memory(3 * path.stat().st_size, "Reading the file", _TOO_LARGE)
    data = path.read_bytes()
    if not data.startswith(b"\x1f\x8b"):
        return data
    blocks: list[bytes] = []
    try:
        with gzip.open(io.BytesIO(data)) as file:
            while block := file.read(2**26):
                blocks.append(block)
                require_memory(2 * 2**26 * len(blocks), "Unpacking the file", _TOO_LARGE)
    except (EOFError, OSError, zlib.error):
        raise InputError("The gzip data is truncated or damaged. Copy the file again.") from None
    return b"".join(blocks)


def split_lines(data: bytes, path: Path) -> Lines:
    """A spreadsheet's rows become tab-separated lines."""
    text = _sheet_as_text(data, path) if data.startswith(b"PK\x03\x04") else _decode(data, path)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():  # labels that look the same must match
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    require_memory(len(text) + 300 * text.count("\n"), "Reading the lines", _TOO_LARGE)
    # Not splitlines, which also breaks at characters that a label may hold.
    every = text.lstrip("\ufeff").rstrip("\x1a").split("\n")
    numbers = [number for number, line in enumerate(every, 1) if line and not line.isspace()]
    if not numbers:
        raise InputError("The file is empty. Check the step that wrote it.")
    return Lines([every[number - 1] for number in numbers], numbers, numbers[-1] < len(every))


def _decode(data: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if encoding == "utf-8" and max(even, odd) > max(10 * min(even, odd), len(data[:4096]) // 8):
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        text = data.decode("cp1252", errors="replace")
        if _is_text(text):
            line = data.count(b"\n", 0, error.start) + 1
            if "\ufffd" in text or not data[: error.start].isascii():
                raise InputError(
                    f"Line {line} is not UTF-8, and the encoding cannot be told. Save it as UTF-8."
                ) from None
            warnings.warn(
                f"{path}: Line {line} is not UTF-8, so the file was read as Windows-1252. "
                f"If labels look wrong, save it as UTF-8.",
                stacklevel=2,
            )
    if not _is_text(text):
        raise InputError(
            "This is not text, .npy or .xlsx, or it is damaged. Unpack it, or export it as CSV."
        )
    return text


def _is_text(text: str) -> bool:
    controls = sum(letter < " " and letter not in "\t\n\r\f\x1a" for letter in text[:4096])
    return "\0" not in text and controls <= len(text[:4096]) // 50


def _sheet_as_text(data: bytes, path: Path) -> str:
    from openpyxl import load_workbook

    out = io.StringIO()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        require_memory(2 * unpacked, "Reading the workbook", _TOO_LARGE)
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers state them wrongly
            filled = [sheet for sheet in book.worksheets if any(map(_used, sheet.values))]
            rows = [row[: _used(row)] for sheet in filled[:1] for row in sheet.values]
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, OSError, SyntaxError):
        raise InputError(
            "This zip file is not an .xlsx workbook, or it is truncated. "
            "Unpack it, or export the matrix as CSV or .npy."
        ) from None
    if len(filled) > 1:
        message = f"{path}: Only the first of {len(filled)} sheets, {filled[0].title!r}, was read."
        warnings.warn(message, stacklevel=2)
    width = max(map(len, rows), default=0)
    writer = csv.writer(out, delimiter="\t", lineterminator="\n")
    for row in rows:
        cells = ["" if cell is None else str(cell).replace("\n", " ") for cell in row]
        writer.writerow(cells and cells + [""] * (width - len(cells)))
    return out.getvalue()


def _used(row: tuple[object, ...]) -> int:
    return next((end for end in range(len(row), 0, -1) if row[end - 1] is not None), 0)
