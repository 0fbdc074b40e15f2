"""Make what a parser found into dissimilarities, or say which option would.

Everything works in place on blocks of rows, so that there is no N×N temporary.
"""

import warnings
from collections.abc import Callable

import numpy as np

from dsom._base.errors import InputError
from dsom._base.team import row_chunks
from dsom._base.types import Reals
from dsom._data.matrix import Matrix
from dsom._data.tolerance import LARGEST_ENTRY, rounding_tolerance, typical_entry
from dsom._reading.labels import refuse_duplicates
from dsom._reading.options import ReadingOptions

_MERGES: dict[str | None, Callable[[Reals, Reals], Reals]] = {
    None: lambda a, b: a / 2 + b / 2,
    "mean": lambda a, b: a / 2 + b / 2,
    "min": np.minimum,
    "max": np.maximum,
}


def clean(matrix: Matrix, repairs: ReadingOptions, source: str) -> Matrix:
    values, labels = matrix.values, matrix.labels
    refuse_duplicates(labels)
    _check_diagonal(matrix, repairs.similarity, source)
    np.fill_diagonal(values, repairs.similarity or 0)
    mirror(values)
    convert(values, labels, labels, repairs)
    _symmetrize(matrix, repairs.symmetrize)
    fill_gaps(values, labels, labels, repairs.missing)
    return matrix


def mirror(values: Reals) -> None:
    """Fill each gap from the other side of the diagonal."""
    for rows in row_chunks(*values.shape):
        np.copyto(values[rows], values[:, rows].T, where=np.isnan(values[rows]))


def convert(values: Reals, rows: list[str], columns: list[str], repairs: ReadingOptions) -> None:
    """Turn similarities into dissimilarities, and refuse values that are neither."""
    top = repairs.similarity
    slack = rounding_tolerance(values) * max(typical_entry(values), abs(top or 0))
    for chunk in row_chunks(*values.shape):
        block = values[chunk]
        if top is not None:
            np.subtract(top, block, out=block)
        if repairs.missing is not None:
            block[block == np.inf] = np.nan
        for row, column in np.argwhere((block < -slack) | (block > np.float64(LARGEST_ENTRY)))[:1]:
            pair, value = f"{rows[chunk.start + row]!r} and {columns[column]!r}", block[row, column]
            if value > 0:
                raise InputError(
                    f"The value for {pair} is {value:g}, which cannot be added up. Lower it; "
                    f"--missing VALUE replaces infinite ones."
                )
            if top is not None:
                raise InputError(
                    f"The similarity of {pair} is {top - value:g}, above --similarity {top:g}. "
                    f"Give the largest possible similarity."
                )
            raise InputError(
                f"The value for {pair} is negative, {value:g}. For correlations or scores, use "
                f"--similarity TOP; if it marks a missing pair, write NA instead."
            )
        block[block < 0] = 0


def fill_gaps(values: Reals, rows: list[str], columns: list[str], missing: float | None) -> None:
    for chunk in row_chunks(*values.shape):
        gaps = np.isnan(values[chunk])
        if missing is not None:
            values[chunk][gaps] = missing
        elif gaps.any():
            row, column = np.unravel_index(gaps.argmax(), gaps.shape)
            raise InputError(
                f"The value for {rows[chunk.start + row]!r} and {columns[column]!r} is missing. "
                f"Add it, or give all missing pairs one dissimilarity with --missing VALUE."
            )


def _check_diagonal(matrix: Matrix, top: float | None, source: str) -> None:
    values, diagonal = matrix.values, matrix.values.diagonal()
    typical = typical_entry(values)
    slack = rounding_tolerance(values) * max(typical, abs(top or 0))
    odd = np.flatnonzero(np.abs(diagonal - (top or 0)) > slack)
    if len(odd) == 0 and not (top is None and np.isnan(diagonal).all()):
        return
    highest = np.fmax.reduce(values, axis=None)
    if len(odd) == 0:
        if typical > 50 and highest <= 100:
            warnings.warn(
                f"{source}: These values look like percent identities, but were read as "
                f"dissimilarities. If they are similarities, use --similarity 100.",
                stacklevel=2,
            )
        return
    found = f"The diagonal is {diagonal[odd[0]]:g} at {matrix.labels[odd[0]]!r}"
    if top is not None:
        message = f"{source}: {found}, not {top:g}. Each item was put at 0 from itself."
        warnings.warn(message, stacklevel=2)
    elif 2 * len(odd) > len(diagonal) and np.median(diagonal[odd]) >= typical:
        raise InputError(
            f"{found}, so these look like similarities. Use --similarity {highest:g} "
            f"to read them as {highest:g} - s."
        )
    else:
        raise InputError(f"{found}, but an item must be at 0 from itself. Write 0 or NA there.")


def _symmetrize(matrix: Matrix, rule: str | None) -> None:
    values, labels = matrix.values, matrix.labels
    tolerance, typical = rounding_tolerance(values), typical_entry(values)
    worst, message = 0.0, ""
    for chunk in row_chunks(*values.shape):
        upper, lower = values[chunk, chunk.start :], values[chunk.start :, chunk].T.copy()
        if np.array_equal(upper, lower):
            continue
        gaps = np.abs(upper - lower)
        gaps[~(gaps > tolerance * (np.maximum(upper, lower) + typical))] = 0
        if rule is None and gaps.max() > worst:
            worst, place = gaps.max(), np.unravel_index(gaps.argmax(), gaps.shape)
            a, b = (labels[chunk.start + index] for index in place)
            message = f"{a!r} to {b!r} is {upper[place]:.9g}, but back it is {lower[place]:.9g}"
        merged = _MERGES[rule](
            np.where(np.isnan(upper), lower, upper), np.where(np.isnan(lower), upper, lower)
        )
        values[chunk, chunk.start :], values[chunk.start :, chunk] = merged, merged.T
    if message:
        raise InputError(
            f"The matrix is not symmetric. At worst, {message}. Use --symmetrize mean, min or max."
        )
