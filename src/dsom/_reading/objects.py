"""Data that is in memory already, read as its file would be."""

from typing import Any

from dsom._base.errors import InputError
from dsom._data.frames import labelled_square
from dsom._data.metrics.base import Metric
from dsom._data.metrics.tables import as_table
from dsom._data.validation import as_numbers
from dsom._reading.formats.arrays import found_in_array
from dsom._reading.formats.pairs import are_pairs, as_matrix, read_pairs, rows_have_the_shape
from dsom._reading.matrix.shapes import square_of_table
from dsom._reading.options import ReadingOptions
from dsom._reading.parsed import Parsed, RawItems, RawMatrix, holds_strings, holds_tokens
from dsom._reading.table.frame_table import FrameTable, holds_numbers, index_labels
from dsom._reading.table.items import mentioned_names, names_columns, read_items


def parse_object(data: Any, options: ReadingOptions) -> Parsed:
    if (
        options.metric is not None
        or names_columns(options)
        or holds_strings(data)
        or holds_tokens(data)
    ):
        return items_in(data, options)
    if hasattr(data, "columns") and (options.pairs is not None or not _is_square(data)):
        return _parse_table(frame_as_table(data), options)
    if hasattr(data, "tocoo"):
        return found_in_array(data, None, options)
    values, labels = labelled_square(with_row_labels(data) if hasattr(data, "iloc") else data)
    return found_in_array(as_numbers(values, "The matrix"), labels, options)


def items_in(data: Any, options: ReadingOptions, trained: Metric | None = None) -> RawItems:
    if hasattr(data, "iloc") and not set(data.index.names).isdisjoint(mentioned_names(options)):
        data = data.reset_index(allow_duplicates=True)
    is_array = getattr(data, "ndim", 0) == 2 or (options.transpose and not holds_strings(data))
    if hasattr(data, "columns") or (names_columns(options) and is_array):
        return read_items(FrameTable(data), options, trained)
    if holds_strings(data):
        return RawItems(list(map(str, data)), None)
    if not hasattr(data, "__len__") and not hasattr(data, "toarray"):
        raise InputError(f"Pass the items as a list, an array or a table, not {type(data)}.")
    return RawItems(data, index_labels(data))


def with_row_labels(frame: Any) -> Any:
    """For pandas, with a first column of text as the index."""
    table = as_table(frame, None) if frame.shape[1:] else frame
    labelled = table.ndim == 2 and not holds_numbers(table.iloc[:, :1])[0]
    return table.set_index(table.columns[0]) if labelled else table


def frame_as_table(frame: Any) -> FrameTable:
    """With an index of labels as its first columns."""
    table = as_table(frame, None)
    if table.index.dtype.kind not in "iu":
        names = [name or "" for name in table.index.names]
        table = table.reset_index(names=names, allow_duplicates=True)
    return FrameTable(table)


def _parse_table(table: FrameTable, options: ReadingOptions) -> Parsed:
    """Pairs; a matrix of another shape, such as a triangle; or else a row for each item."""
    rows = table.rows()
    if (
        options.pairs is not None
        or options.format == "pairs"
        or (rows_have_the_shape(rows) and are_pairs(table, rows, options))
    ):
        return as_matrix(read_pairs(table, rows, options))
    if table.n_lines <= len(table.names) + 2 and (matrix := square_of_table(table)):
        return RawMatrix(matrix)
    return read_items(table, options)


def _is_square(frame: Any) -> bool:
    """Numbers, perhaps after a column of labels."""
    n_rows, n_columns = frame.shape
    if n_columns - n_rows not in (0, 1):
        return False
    numeric = holds_numbers(as_table(frame[:50], None))
    return numeric == [False] * (n_columns - n_rows) + [True] * n_rows
