"""Tell a file's format from its content, and hand it to that parser."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from dsom._base.errors import InputError
from dsom._base.memory import require_memory
from dsom._base.types import Reals
from dsom._data.dataset import Dataset, Items
from dsom._data.matrix import Matrix
from dsom._data.metrics.strings import StringMetric
from dsom._reading import arrays, clustal, nexus, pairs, phylip, strings
from dsom._reading.cells import (
    SPACES,
    Dialect,
    is_number,
    is_word,
    join_quoted,
    refuse_unclear_numbers,
    sample,
    sniff,
)
from dsom._reading.cleaning import clean
from dsom._reading.contents import Strings
from dsom._reading.options import ReadingOptions
from dsom._reading.rows import split_rows
from dsom._reading.table import parse_table
from dsom._reading.text import NPY_MAGIC, Lines, naming, read_bytes, split_lines


class Text(NamedTuple):
    format: str
    lines: Lines
    dialect: Dialect


def read_dataset(path: str | os.PathLike[str], options: ReadingOptions) -> Dataset:
    with naming(path):
        content = open_content(Path(path), options.format)
        items = parse(content) if isinstance(content, Text) else arrays.parse_array(content)
        if len(items.labels) < 2:
            raise InputError("A map needs two items or more. Check whether the file is truncated.")
        if isinstance(items, Strings):
            if (options.similarity, options.symmetrize, options.missing) != (None,) * 3:
                raise InputError(
                    "This file holds strings. Leave out --similarity, --symmetrize and --missing."
                )
            metric = StringMetric(ignore_case=items.format == "fasta")
            return Dataset(Items(metric.encode(items.texts), items.labels, metric))
        if not isinstance(content, Text):
            if options.similarity is None and (checked := arrays.check_if_clean(items.values)):
                return Dataset(items, checked=checked)
            require_memory(items.values.nbytes, "Repairing the matrix", "Save a repaired one.")
        reading = {} if options.similarity is None else {"similarity": options.similarity}
        return Dataset(clean(items, options, str(path)), reading=reading)


def open_content(path: Path, format: str | None) -> Text | Reals:
    if path.is_file():  # a pipe can be read only once
        with path.open("rb") as file:
            if file.read(len(NPY_MAGIC)) == NPY_MAGIC:
                return arrays.load_array(path)
    data = read_bytes(path)
    if data.startswith(NPY_MAGIC):
        return arrays.load_array(data)
    if format == "npy" or (format == "xlsx" and not data.startswith(b"PK")):
        raise InputError(f"This is not an .{format} file. Try without --format.")
    lines = split_lines(data, path)
    dialect = sniff(lines)
    if format is None or format == "xlsx":
        format = _detect(lines, dialect)
    if format in ("table", "pairs"):
        lines = join_quoted(lines, dialect)
    if format in ("table", "pairs", "phylip"):
        refuse_unclear_numbers(lines, dialect)
    return Text(format, lines, dialect)


def parse(text: Text) -> Matrix | Strings:
    format, lines, dialect = text
    parsers: dict[str, Callable[[], Matrix | Strings]] = {
        "table": lambda: parse_table(split_rows(lines, dialect)),
        "phylip": lambda: phylip.parse_phylip(lines, dialect.decimal_comma),
        "nexus": lambda: nexus.parse_nexus(lines),
        "clustal": lambda: clustal.parse_clustal(lines),
        "pairs": lambda: pairs.parse_pairs(lines, dialect),
        "strings": lambda: strings.parse_strings(lines),
        "fasta": lambda: strings.parse_fasta(lines),
    }
    return parsers[format]()


def _detect(lines: Lines, dialect: Dialect) -> str:
    texts = sample(lines)
    if any(text.strip().upper().startswith("#NEXUS") for text in lines.texts[:5]):
        return "nexus"
    if strings.looks_like_fasta(lines):
        return "fasta"
    if texts[0].startswith("@") and texts[2:3] and texts[2].startswith("+"):
        raise InputError("This looks like FASTQ. Convert it to FASTA, or use --format strings.")
    if 2 * sum(clustal.ROW_NUMBER.match(text) is not None for text in texts) > len(texts):
        return "clustal"
    if all(map(is_number, texts[1:] or texts)) and dialect.delimiter != ",":
        raise InputError(
            "This is one column of numbers. Save a condensed matrix as .npy, or use "
            "--format strings if they are the items."
        )
    tabular = strings.looks_like_a_table(lines, dialect)
    if _looks_like_phylip(lines, dialect, tabular):
        return "phylip"
    if pairs.looks_like_pairs(lines, dialect) and (tabular or _ends_in_numbers(texts, dialect)):
        return "pairs"
    return "table" if tabular else "strings"


def _looks_like_phylip(lines: Lines, dialect: Dialect, tabular: bool) -> bool:
    top = phylip.find_count(lines)
    if top is None or top + 1 == len(lines.texts) or dialect.delimiter not in (SPACES, "\t"):
        return False
    rows = [text[:200].split() for text in lines.texts[top + 1 : top + 4]]
    if is_word(rows[0][0]):
        return any(is_number(cell) for row in rows for cell in row[1:]) and (tabular or top == 0)
    # Without labels, a lower triangle also starts with a lone number, and goes on with two.
    return tabular and (len(rows[0]) != 2 or int(lines.texts[top]) == len(lines.texts) - top - 1)


def _ends_in_numbers(texts: list[str], dialect: Dialect) -> bool:
    return 2 * sum(any(map(is_number, dialect.split(text)[2:])) for text in texts) > len(texts)
