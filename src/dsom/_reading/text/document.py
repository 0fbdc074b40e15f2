"""What a recogniser or parser is given: a file's bytes, and on demand its lines and dialect."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from dsom._base.errors import InputError
from dsom._base.messages import blaming_the_file
from dsom._reading.text.cells import Dialect, join_quoted, sample, sniff, without_preamble
from dsom._reading.text.lines import Lines, Text
from dsom._reading.text.parquet import read_parquet
from dsom._reading.text.source import Source
from dsom._reading.text.workbook import is_workbook, sheet_as_text

_PARQUET = b"PAR1\x15"
_QIIME_MATRIX = re.compile(r"[^/]+/data/distance-matrix\.tsv")


class Document:
    def __init__(self, source: Source) -> None:
        self.source = source

    @cached_property
    def container(self) -> str | None:
        """The ``--format`` of a file that wraps text or a frame."""
        if self.source.start.startswith(_PARQUET):
            return "parquet"
        if is_workbook(self.source):
            return "xlsx"
        return "qza" if any(map(_QIIME_MATRIX.fullmatch, self.source.members)) else None

    @property
    def is_archive(self) -> bool:
        return bool(self.source.members) and not self.container

    @cached_property
    def text(self) -> Text:
        if self.container == "xlsx":
            return Text(Source(sheet_as_text(self.source).encode(errors="replace")))
        if self.container == "qza":
            name = next(filter(_QIIME_MATRIX.fullmatch, self.source.members))
            return Text(Source(self.source.member(name)))
        if self.is_archive:
            raise InputError("This zip file is not an .xlsx, .npz or .qza file. Unpack it.")
        return Text(self.source)

    @cached_property
    def top(self) -> str:
        """The first lines, none very long, in which to look for a format's signature."""
        texts = self.text.preview.texts
        start = next((place for place, text in enumerate(texts) if text[0] not in "#%;"), 0)
        top = texts[: min(start, 10)] + texts[start : start + 40]
        return "\n".join(text[:2000].rstrip(" ") for text in top)

    @cached_property
    def preview(self) -> Lines:
        """Of a table: a line for each row, also where a quoted cell holds line breaks."""
        return without_preamble(join_quoted(self.text.preview))

    @cached_property
    def sample(self) -> list[str]:
        return sample(self.preview)

    @cached_property
    def dialect(self) -> Dialect:
        return sniff(self.sample)

    def blocks(self) -> Iterator[Lines]:
        """Of a table, as the `preview` is."""
        return (join_quoted(block.lines()) for block in self.text.blocks())

    def frame(self, n_threads: int) -> Any:
        """Of a Parquet file, with its types and its index."""
        try:
            from pyarrow import parquet
        except ImportError:
            raise InputError("This is Parquet. Run 'pip install pyarrow', or export CSV.") from None
        with blaming_the_file("This Parquet file is damaged. Copy it again, or export CSV."):
            return read_parquet(
                parquet.ParquetFile(self.source.seekable(), pre_buffer=False, buffer_size=2**20),
                n_threads > 1,
            )
