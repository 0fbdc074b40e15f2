"""Read new items for a fitted map: strings, or dissimilarities to its training items."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from dsom._base.errors import InputError
from dsom._base.types import Floats, Indices, Reals
from dsom._data.dataset import Items
from dsom._data.matrix import Matrix, numbered, places_of
from dsom._data.metrics.base import Metric
from dsom._reading.cells import is_word
from dsom._reading.cleaning import convert, fill_gaps, mirror
from dsom._reading.contents import Strings, blank_matrix
from dsom._reading.detection import Text, open_content, parse
from dsom._reading.labels import counts_up, loosely, refuse_duplicates
from dsom._reading.options import ReadingOptions
from dsom._reading.pairs import Pairs, enter, read_pairs
from dsom._reading.rows import Rows, split_rows
from dsom._reading.text import naming


def read_new_items(
    path: str | os.PathLike[str],
    repairs: ReadingOptions,
    names: list[str],
    needed: Indices,
    metric: Metric | None,
) -> Matrix | Items:
    """A matrix has a column for each of the ``needed`` among the training items' ``names``."""
    wanted = [names[item] for item in needed]
    with naming(path):
        content = open_content(Path(path), repairs.format)
        if not isinstance(content, Text):
            rows = _by_position(np.atleast_2d(content), None, names, needed)
        elif content.format in ("strings", "fasta"):
            strings = parse(content)
            assert isinstance(strings, Strings)
            if metric is None:
                raise InputError(
                    "This file holds strings, but the map was trained on a matrix. "
                    "Give the new items' dissimilarities to the training items."
                )
            return Items(metric.encode(strings.texts), strings.labels, metric)
        elif content.format == "pairs":
            rows = _from_pairs(read_pairs(content.lines, content.dialect), names, wanted)
        else:
            rows = _from_matrix(content, names, needed)
        refuse_duplicates(rows.labels)
        place = {label: row for row, label in enumerate(rows.labels)}
        for column, name in enumerate(wanted):
            if name in place and np.isnan(rows.values[place[name], column]):
                rows.values[place[name], column] = repairs.similarity or 0
        convert(rows.values, rows.labels, wanted, repairs)
        fill_gaps(rows.values, rows.labels, wanted, repairs.missing)
        return rows


def _from_pairs(pairs: Pairs, names: list[str], wanted: list[str]) -> Matrix:
    """The items that are not training items; or, if there is none, all."""
    known = set(names)
    new = [label for label in pairs.labels if label not in known] or pairs.labels
    row_of, column_of = (places_of(pairs.labels, among) for among in (new, wanted))
    forth, back = (blank_matrix(len(new), len(wanted)) for _ in range(2))
    for values, (a, b) in ((forth, pairs.ends.T), (back, pairs.ends.T[::-1])):
        enter(pairs, np.column_stack([row_of[a], column_of[b]]), values)
    return Matrix(np.where(np.isnan(forth), back, forth), new)


def _from_matrix(text: Text, names: list[str], needed: Indices) -> Matrix:
    """The rows of a square matrix that includes the training items, or of a rectangular table."""
    wanted = [names[item] for item in needed]
    with suppress(*[InputError] * (text.format == "table")):
        square = parse(text)
        assert isinstance(square, Matrix)
        # Numbered items may only seem to be the training items.
        if text.format != "table" or (
            set(wanted) <= set(square.labels)
            and not np.ptp(np.nan_to_num(square.values.diagonal()))
        ):
            mirror(square.values)
            return replace(square, values=square.values[:, _columns(wanted, square.labels)])
    return _from_rectangle(split_rows(text.lines, text.dialect), names, needed)


def _from_rectangle(rows: Rows, names: list[str], needed: Indices) -> Matrix:
    wanted, body = [names[item] for item in needed], rows.body
    header = rows.cells(rows.above[-1]) if rows.above else []
    top = rows.cells(body[0])
    beside_corner = not top[0] and set(wanted) <= {row.head for row in body}
    if len(body) > 1 and (set(wanted) <= set(top) or beside_corner) and len(set(top)) == len(top):
        header, body = top, body[1:]
    width = len(body[0].rest)
    for row in body:
        if len(row.rest) != width:
            raise InputError(
                f"Line {row.line} has {len(row.rest) + 1} cells, not {width + 1}. "
                f"Mend it, or copy the file again if it is truncated."
            )
    heads = [row.head for row in body]
    values = np.array([np.append(row.first, row.rest) for row in body])
    if len(header) > 1 and np.isnan(values[:, len(header) + 1 :]).all():
        while (
            values.shape[1] > len(header) and np.isnan(values[:, -1]).all()
        ):  # trailing delimiters
            values = values[:, :-1]
    width = values.shape[1] - 1
    corner = len(header) > width and header[0] not in names
    labelled = any(map(is_word, heads)) or len(header) == width or corner
    if len(header) < width:
        header, labelled = [], any(map(is_word, heads)) or width == len(names)
    values = values[:, 1:] if labelled else values
    columns = header[-values.shape[1] :]
    if set(map(loosely, wanted)).isdisjoint(map(loosely, columns)):
        if labelled and set(wanted) <= set(heads):  # the new items are the columns
            return Matrix(values[_columns(wanted, heads)].T.copy(), columns or numbered(width))
        if not columns or counts_up(names):
            return _by_position(values, heads if labelled else None, names, needed)
    return Matrix(values[:, _columns(wanted, columns)], heads if labelled else numbered(len(body)))


def _by_position(
    values: Reals, labels: list[str] | None, names: list[str], needed: Indices
) -> Matrix:
    if values.ndim != 2 or values.shape[1] != len(names):
        raise InputError(
            f"Without column labels, each row needs a value for each of the {len(names)} "
            f"training items, in their order; the shape is {values.shape}."
        )
    columns: Floats = np.take(values, needed, axis=1)
    return Matrix(columns, labels or numbered(len(values)))


def _columns(wanted: list[str], labels: list[str]) -> Indices:
    refuse_duplicates(labels, "column")
    places = places_of(wanted, labels)
    keys = list(map(loosely, labels))
    if places.min() < 0 and len(set(keys)) == len(keys):
        loose = places_of(list(map(loosely, wanted)), keys)
        places = loose if len(set(loose)) == len(loose) else places
    if places.min() < 0:
        raise InputError(
            f"No column is labelled {wanted[places.argmin()]!r}. New items need their "
            f"dissimilarity to it, and to {np.sum(places < 0) - 1} more absent training items."
        )
    return places
