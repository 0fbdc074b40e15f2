"""Turn what the user passed into checked arrays, without copying a float matrix."""

from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from dsom._base.errors import InputError
from dsom._base.resources import require_memory
from dsom._base.team import Team, row_chunks
from dsom._base.types import Floats, Reals
from dsom._kernels.matrix_scans import find_asymmetry, rounding_excess, scan_columns
from dsom._kernels.paper.sums import Terms

# A prototype's S may exceed the minimum by 1e-7 of it plus 1e-9 of the median entry. Rounding
# can lower the loser's sum and raise the winner's, so each gets just under half of that.
_RELATIVE_ERROR = 0.49e-7
_ERROR_OF_MEDIAN = 0.49e-9
# Leaves room to add up any number of entries without overflow.
LARGEST_ENTRY = 1e290
# Two entries are equal if they differ by this share of the larger, plus the matrix's slack. It is
# float32's rounding whatever the type, since files and conversions hide where values came from.
ROUNDING = 1e-5
# 1 - similarity is rounded like 1, however small it is. That is no excuse in a matrix whose entries
# are all so small that it would hide real faults.
_ROUNDING_OF_ONE, _SMALLEST_SCALE = 4e-6, 1e-4


@dataclass(frozen=True)
class Dissimilarities:
    """A checked matrix with its weights."""

    terms: Terms
    weights: Floats
    # Sums of terms are 2**exponent times the weighted sums of dissimilarities.
    exponent: int
    exactly_symmetric: bool

    @property
    def matrix(self) -> Reals:
        return self.terms.matrix


def as_numbers(data: Any, name: str) -> Reals:
    """``data`` as a float32 or float64 array, which it is not copied to if it is one."""
    if hasattr(data, "toarray"):
        raise TypeError(f"{name} is sparse, and an absent pair is not 0. Pass a dense array.")
    if np.ma.is_masked(data):
        raise InputError(f"{name} has masked entries. Fill them with a value first.")
    array = np.asarray(data)
    if array.dtype.kind == "c":
        raise InputError(f"Complex data not supported: {name} must hold real numbers.")
    if array.dtype in (np.float32, np.float64):
        return array
    require_memory(8 * array.size, f"Converting {name} to float64", "Pass float32 instead.")
    if array.dtype == object:
        import pandas as pd

        array = np.where(pd.isna(array), np.nan, array)
    try:
        return array.astype(np.float64)
    except ValueError as error:
        raise InputError(
            f"{name} must hold only numbers ({error}). In a DataFrame, make the labels the index."
        ) from None


def as_square(data: Any) -> Reals:
    """A square matrix, from one or from scipy's condensed form."""
    matrix = as_numbers(data, "The matrix")
    if matrix.ndim == 1:
        from scipy.spatial.distance import squareform

        n_items = round((1 + (1 + 8 * len(matrix)) ** 0.5) / 2)
        if len(matrix) == 0 or n_items * (n_items - 1) // 2 != len(matrix):
            raise InputError(
                f"A vector of {len(matrix)} values is not a condensed matrix, which has "
                f"N(N-1)/2. Reshape your data into a square matrix."
            )
        require_memory(matrix.itemsize * n_items**2, "The square matrix", "Use fewer items.")
        return squareform(matrix)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        raise InputError(
            f"The matrix must be square and not empty, with a dissimilarity for each pair of "
            f"items; got shape {matrix.shape}. For vectors, pass scipy.spatial.distance.pdist(X)."
        )
    return matrix


def as_weights(sample_weight: Any, n_items: int) -> Floats:
    if sample_weight is None:
        return np.ones(n_items)
    weights = np.array(as_numbers(sample_weight, "sample_weight"), dtype=np.float64)
    if weights.shape != (n_items,):
        raise InputError(
            f"sample_weight needs a value for each of {n_items} items; got shape {weights.shape}."
        )
    bad = np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))
    if len(bad):
        raise InputError(
            f"sample_weight[{bad[0]}] is {weights[bad[0]]}. Weights must be finite, 0 or more."
        )
    if not weights.any():
        raise InputError("Every sample_weight is zero. Give some item a positive weight.")
    return weights


def check_entries(matrix: Reals) -> Reals:
    """Refuse the first entry that is no dissimilarity. If rounding took some below 0, return a
    copy in which they are 0; otherwise the matrix itself."""
    slack, rounded = rounding_slack(matrix), False
    for chunk in row_chunks(*matrix.shape):
        block = matrix[chunk]
        lowest = float(block.min(initial=0))
        if not (lowest >= -slack and float(block.max(initial=0)) <= LARGEST_ENTRY):
            block = block.astype(np.float64)
            row, column = np.argwhere(~((block >= -slack) & (block <= LARGEST_ENTRY)))[0]
            _refuse(f"d[{chunk.start + row}, {column}]", float(block[row, column]))
        rounded |= lowest < 0
    if not rounded:
        return matrix
    job = "A copy of the matrix without its tiny negative entries"
    require_memory(matrix.nbytes, job, "Remove them in place, with np.maximum(d, 0, out=d).")
    return np.maximum(matrix, 0)


def _refuse(entry: str, value: float) -> NoReturn:
    if not np.isfinite(value):
        raise InputError(
            f"The matrix must be finite, but {entry} is {'NaN' if np.isnan(value) else value}. "
            f"Replace it by a number, such as the largest dissimilarity."
        )
    if value < 0:
        raise InputError(
            f"Negative values in data: {entry} is {value:g}, but dissimilarities must be "
            f"non-negative. Convert scores or correlations to dissimilarities first."
        )
    raise InputError(f"{entry} is {value:g}, too large to add up. Keep below {LARGEST_ENTRY:g}.")


def check_matrix(given: Reals, weights: Floats, team: Team) -> Dissimilarities:
    """Check a square matrix, and choose the arithmetic of its sums."""
    n_items = len(given)
    # pandas stores by column, and a symmetric matrix is its own transpose.
    transposed = given.flags.f_contiguous and not given.flags.c_contiguous
    if not given.flags.forc:
        require_memory(given.nbytes, "A contiguous copy of the matrix", "Pass a whole array.")
    matrix = read_only(given.T if transposed else given)

    weight_exponent = -int(np.frexp(weights.max())[1])
    shares = np.ldexp(weights, weight_exponent)
    sums, smallest = survey = np.empty((2, n_items))
    if max(team.run(scan_columns, n_items, n_items, matrix, shares, LARGEST_ENTRY, survey)) >= 0:
        return check_matrix(check_entries(given), weights, team)
    typical, slack = typical_entry(matrix), rounding_slack(given)
    _check_diagonal(matrix, slack)
    exactly_symmetric = _check_symmetry(given, matrix, slack, team)

    # The margin covers the rounding of these sums and of the terms.
    exponent = min(53 - int(np.frexp(sums.max() * 1.001)[1]), 1000)
    factors = np.ldexp(shares, exponent)
    finest = np.ldexp(smallest.min(), exponent)
    whole = bool(finest * _RELATIVE_ERROR >= 0.5) or _rounds_well(matrix, factors, typical, team)
    terms = Terms(matrix, factors, whole)
    return Dissimilarities(terms, weights, exponent + weight_exponent, exactly_symmetric)


def read_only(array: Reals) -> Reals:
    """A C-contiguous view that no kernel can write to; memory maps then share the kernels."""
    view = np.require(array, requirements=["C", "A", "E"]).view()
    view.setflags(write=False)
    return view


def transpose_into(target: Reals, source: Reals) -> Reals:
    """In strips that stay in the cache, which is several times quicker than NumPy's copy."""
    for top in range(0, len(source), 64):
        target[:, top : top + 64] = source[top : top + 64].T
    return target


def _check_diagonal(matrix: Reals, slack: float) -> None:
    nonzero = np.flatnonzero(matrix.diagonal() > slack)
    if len(nonzero):
        item = nonzero[0]
        raise InputError(
            f"The diagonal must be zero, but d[{item}, {item}] is {matrix[item, item]:g}. If these "
            f"are similarities, subtract them from their maximum; otherwise use np.fill_diagonal."
        )


def _check_symmetry(given: Reals, matrix: Reals, slack: float, team: Team) -> bool:
    n_items = len(matrix)
    # Costed high: the triangle's rows differ in length, and more pieces even that out.
    findings = team.run(find_asymmetry, n_items, 4 * n_items, matrix, ROUNDING, slack)
    for item, _ in findings:
        if item >= 0:
            row, column = given[item].astype(np.float64), given[:, item].astype(np.float64)
            gap = np.abs(given[item] - given[:, item])
            other = np.argmax(gap > ROUNDING * np.maximum(row, column) + slack)
            raise InputError(
                f"The matrix must be symmetric, but d[{item}, {other}] is {row[other]:.9g} and "
                f"d[{other}, {item}] is {column[other]:.9g}. Use (d + d.T) / 2 if the mean will do."
            )
    return all(exact for _, exact in findings)


def _rounds_well(matrix: Reals, factors: Floats, typical: float, team: Team) -> bool:
    """Whether whole terms keep the promised accuracy. Where a few huge entries or weights set the
    scale they do not, and the terms stay as they are."""
    n_items, below_median, excess = len(matrix), typical / 2, np.zeros(len(matrix))
    reaching = team.run(
        rounding_excess, n_items, n_items, matrix, factors, _RELATIVE_ERROR, below_median, excess
    )
    if 2 * sum(reaching) <= matrix.size:
        below_median = 0.0
    return bool(excess.max() <= _ERROR_OF_MEDIAN * below_median * factors[factors > 0].min())


def weighted_mean(values: Floats, weights: Floats) -> float:
    """With weights of any size that `as_weights` accepts."""
    return float(np.average(values, weights=weights / weights.max()))


def rounding_slack(matrix: Reals) -> float:
    """How far rounding may have moved an entry from 0, in either direction."""
    ordinary = _sample(matrix).max(initial=0) > _SMALLEST_SCALE
    return max(ROUNDING * typical_entry(matrix), _ROUNDING_OF_ONE if ordinary else 0.0)


def typical_entry(matrix: Reals) -> float:
    """The median of about a thousand evenly spread entries, in absolute value, but for zeros."""
    sample = _sample(matrix)
    return float(np.partition(sample, len(sample) // 2)[len(sample) // 2]) if len(sample) else 0.0


def _sample(matrix: Reals) -> Floats:
    down, across = (max(1, length // 32) for length in matrix.shape)
    sample = np.abs(matrix[::down, across // 2 :: across].astype(np.float64))
    return sample[np.isfinite(sample) & (sample > 0)]
