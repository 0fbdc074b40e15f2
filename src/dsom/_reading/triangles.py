"""Put rows of a square or triangular matrix in their places."""

import numpy as np

from dsom._base.types import Floats
from dsom._reading.contents import blank_matrix


def row_lengths(n_items: int) -> dict[str, range | list[int]]:
    """The length of each row, for each way to write a matrix."""
    return {
        "square": [n_items] * n_items,
        "lower": range(n_items),
        "lower with diagonal": range(1, n_items + 1),
        "upper": range(n_items - 1, -1, -1),
        "upper with diagonal": range(n_items, 0, -1),
    }


def fill(rows: list[Floats], shape: str) -> Floats:
    n_items = len(rows)
    matrix = blank_matrix(n_items, n_items)
    for item, row in enumerate(rows):
        start = n_items - len(row) if shape.startswith("upper") else 0
        matrix[item, start : start + len(row)] = row[:n_items]
    return matrix


def span(row: Floats) -> tuple[int, int]:
    """From a row's first number to after its last."""
    places = np.flatnonzero(~np.isnan(row))
    return (int(places[0]), int(places[-1]) + 1) if len(places) else (0, 0)


def arrange(rows: list[Floats]) -> Floats | None:
    """The matrix, if the rows have some shape. Gaps may pad a triangle on either side."""
    n_items, spans = len(rows), [span(row) for row in rows]
    if all(end <= item + 1 <= len(rows[item]) + 1 for item, (_, end) in enumerate(spans)):
        with_diagonal = [end == item + 1 for item, (_, end) in enumerate(spans)]
        cut_short = n_items > 2 and all(with_diagonal[:-1]) and not with_diagonal[-1]
        return None if cut_short else fill(rows, "lower")
    numbers = [row[start:end] for row, (start, end) in zip(rows, spans, strict=True)]
    lengths = row_lengths(n_items)
    if list(map(len, numbers)) in (list(lengths["upper"]), list(lengths["upper with diagonal"])):
        return fill(numbers, "upper")
    # Only the last diagonal entry may be left off: any more, and the file was cut short.
    whole = all(len(row) >= n_items for row in rows[:-1]) and len(rows[-1]) >= n_items - 1
    if whole and max(end for _, end in spans) <= n_items:
        return fill(rows, "square")
    return None
