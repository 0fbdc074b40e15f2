"""Make a matrix of rows: square or triangular, with or without labels, a header or a diagonal."""

import numpy as np

from dsom._base.errors import InputError
from dsom._base.team import row_chunks
from dsom._base.types import Floats
from dsom._data.matrix import Matrix, numbered
from dsom._reading.cells import SPACES
from dsom._reading.labels import column_order, loosely
from dsom._reading.readings import Reading, readings
from dsom._reading.rows import Rows
from dsom._reading.triangles import fill, find_shape, is_diagonal, span

_NO_NUMBERS = np.empty(0)


def square_of(rows: Rows) -> Matrix:
    candidates = list(readings(rows))
    for reading in candidates:
        if reading.body and (matrix := _fit(reading, rows.dialect.delimiter == SPACES, rows.space)):
            return matrix
    raise _misfit(candidates[0])


def _fit(reading: Reading, spaced: bool, space: Floats | None) -> Matrix | None:
    rows, header, labels = reading.values(), reading.header, reading.labels()
    if extended := _add_absent_row(rows, labels, header):
        rows, labels, header = extended
    if spaced and len(rows) > 2 and all(len(row) == len(rows) - 1 for row in rows):
        blanks = [np.insert(row, item, np.nan) for item, row in enumerate(rows)]
        rows = blanks if labels and np.array_equal(blanks, np.transpose(blanks), True) else rows
    shape, n_items = find_shape(rows), len(rows)
    if shape is None:
        return None
    columns, extra = header[-n_items:], header[:-n_items]
    if not labels:
        if len(header) > n_items and not spaced:
            return None
        return Matrix(fill(*shape, space), columns if len(header) == n_items else numbered(n_items))
    shared = set(map(loosely, header)) & set(map(loosely, labels))
    as_wide = len(header) in (n_items, n_items + 1) and columns[0]
    if set(extra) & set(labels) or not (as_wide or set(columns) == set(labels)):
        # A title, unless it names the items: then rows or columns are missing.
        return None if len(shared) > n_items / 2 else Matrix(fill(*shape, space), labels)
    if not extra and len(shared) == n_items - 1 and columns[1:] == labels[:-1]:
        return None  # a corner cell, and one column too few
    order, values = column_order(labels, columns), fill(*shape, space)
    for chunk in row_chunks(*values.shape) if order else []:
        values[chunk] = values[chunk][:, order]
    return Matrix(values, labels)


def _add_absent_row(
    rows: list[Floats], labels: list[str], header: list[str]
) -> tuple[list[Floats], list[str], list[str]] | None:
    """A triangle without its diagonal has one row without numbers, which is often left out."""
    n_rows, spans = len(rows), [span(row) for row in rows]
    lower = [end for _, end in spans] == list(range(1, n_rows + 1))
    upper = [end - start for start, end in spans] == list(range(n_rows, 0, -1))
    if labels:
        first = header[1:] if header and (not header[0] or len(header) > n_rows + 1) else header
        for names in (first, header[1:]):
            if len(names) < n_rows or set(names[:n_rows]) == set(labels) == set(names):
                continue
            if lower and names[1:] in (labels, labels[:-1]) and not is_diagonal(rows, -1):
                return [_NO_NUMBERS, *rows], [names[0], *labels], []
            if upper and names[:-1] in (labels, labels[1:]) and not is_diagonal(rows, 0):
                return [*rows, _NO_NUMBERS], [*labels, names[-1]], []
    elif len(header) != n_rows:
        if lower and not is_diagonal(rows, -1):
            return [_NO_NUMBERS, *rows], [], header
        if upper and not is_diagonal(rows, 0):
            return [*rows, _NO_NUMBERS], [], header
    return None


def _misfit(reading: Reading) -> InputError:
    lengths = [span(row)[1] for row in reading.values()]
    remedy = (
        "If the file is truncated, copy it again; if it is a list, use --format strings or pairs."
    )
    steps = np.diff(lengths)
    usual = int(np.clip(np.median(steps), -1, 1)) if len(steps) else 0
    offsets = np.array(lengths) - usual * np.arange(len(lengths))
    expected = int(np.median(offsets) + 0.5) if lengths else 0
    for item in np.flatnonzero(offsets != expected)[:1]:
        row = reading.body[item]
        return InputError(
            f"Line {row.line} ({row.head[:40]!r}) has {lengths[item]} values where "
            f"{expected + usual * item} are expected. {remedy}"
        )
    n_columns = max([*lengths, len(reading.header) - 1])
    return InputError(
        f"The table has {len(lengths)} rows but {n_columns} columns, so it is not a matrix of "
        f"dissimilarities between items. {remedy}"
    )
