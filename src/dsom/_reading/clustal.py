"""Clustal's percent identity matrix: numbered rows of a name and similarities."""

import re

from dsom._data.matrix import Matrix
from dsom._reading.cells import SPACES, Dialect, is_comment
from dsom._reading.rows import split_rows
from dsom._reading.table import parse_table
from dsom._reading.text import Lines

ROW_NUMBER = re.compile(r"^\s*\d+:\s+(?=\S+\s+[-\dn])")


def parse_clustal(lines: Lines) -> Matrix:
    rows = lines.select([place for place, text in enumerate(lines.texts) if not is_comment(text)])
    plain = rows._replace(texts=[ROW_NUMBER.sub("", text) for text in rows.texts])
    return parse_table(split_rows(plain, Dialect(SPACES)))
