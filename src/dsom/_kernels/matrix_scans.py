"""Single passes over a matrix, in O(N) memory: its checks, nearest neighbours and class sums."""

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Floats, Indices, Reals, Units
from dsom._kernels.runtime.jit import kernel
from dsom._kernels.runtime.simd import load_double, lowest_lane

_BLOCK = 32


@kernel
def scan_columns(
    start: int, stop: int, matrix: Reals, weights: Floats, limit: float, found: Floats
) -> int:
    """Set ``found[:, k]`` to the sum and the smallest positive value of column k's weighted
    entries. Returns the first row with an entry outside [0, limit], or -1."""
    sums, smallest = found[0, start:stop], found[1, start:stop]
    sums[:], smallest[:] = 0.0, np.inf
    for item in range(len(matrix)):
        row, weight, in_range = matrix[item, start:stop], weights[item], 0
        for k in range(len(row)):
            in_range += (row[k] >= 0) & (row[k] <= limit)
            entry = weight * row[k]
            sums[k] += entry
            smallest[k] = entry if (entry > 0) & (entry < smallest[k]) else smallest[k]
        if in_range < len(row):
            return item
    return -1


@kernel
def find_asymmetry(
    start: int, stop: int, matrix: Reals, tolerance: float, slack: float
) -> tuple[int, bool]:
    """The first of these rows that differs from its column beyond rounding, or -1; and whether
    all are exactly equal. Blocks keep the column's cache lines until they are used up."""
    exact, first = True, stop
    for top in range(start, stop, 8 * _BLOCK):
        for left in range(top, len(matrix), _BLOCK):
            for item in range(top, min(top + 8 * _BLOCK, stop)):
                row = matrix[item, left : left + _BLOCK]
                column = matrix[left : left + _BLOCK, item]
                for k in range(len(row)):
                    a, b = row[k], column[k]
                    if a != b:
                        exact = False
                        if abs(a - b) > tolerance * max(a, b) + slack:
                            first = min(first, item)
        if first < stop:
            return first, False
    return -1, exact


@kernel
def rounding_excess(
    start: int,
    stop: int,
    matrix: Reals,
    factors: Floats,
    allowed: float,
    threshold: float,
    found: Floats,
) -> int:
    """Add to ``found[k]`` the error of rounding column k's scaled entries, beyond the ``allowed``
    share of each. Returns how many entries reach ``threshold``."""
    excess = found[start:stop]
    reaching = 0
    for item in range(len(matrix)):
        row, factor = matrix[item, start:stop], factors[item]
        for k in range(len(row)):
            entry = factor * row[k]
            beyond = abs(np.rint(entry) - entry) - allowed * entry
            excess[k] += beyond if beyond > 0 else 0.0
            reaching += row[k] >= threshold
    return reaching


def nearest_columns(
    matrix: Reals, count: int, selves: Indices, team: Team, beyond: float = -np.inf
) -> Indices:
    """The columns nearest to row i of those farther than ``beyond``, in order, the lowest first on
    a tie. ``selves[i]`` is left out, but fills what places remain."""
    found = np.empty((len(matrix), count), np.int64)
    if found.size:
        team.run(_nearest, len(matrix), matrix.shape[1] + count**2, matrix, beyond, selves, found)
    return found


@kernel
def _nearest(
    start: int, stop: int, matrix: Reals, beyond: float, selves: Indices, found: Indices
) -> None:
    n_items, count = matrix.shape[1], found.shape[1]
    distances = np.empty(count)
    for item in range(start, stop):
        for place in range(count):
            distances[place], found[item, place] = np.inf, selves[item]
        for first in range(0, n_items, 8):
            limit = distances[count - 1]
            if (
                first + 8 <= n_items
                and lowest_lane(load_double(matrix, item * n_items + first)) >= limit
            ):
                continue
            for other in range(first, min(first + 8, n_items)):
                distance, place = matrix[item, other], count - 1
                if beyond < distance < distances[place] and other != selves[item]:
                    while place and distances[place - 1] > distance:
                        distances[place], found[item, place] = (
                            distances[place - 1],
                            found[item, place - 1],
                        )
                        place -= 1
                    distances[place], found[item, place] = distance, other


@kernel
def sum_blocks(
    start: int,
    stop: int,
    matrix: Reals,
    members: Indices,
    edges: Indices,
    rows: Indices,
    labels: Units,
    shares: Floats,
    scale: float,
    found: Floats,
) -> None:
    """Block b is the items ``members[edges[b] : edges[b + 1]]``. Add to ``found[:, rows[b], v]``
    the weighted sums of d and of d² from it to class v, where d is multiplied by ``scale``."""
    plain, squares = np.empty(len(labels)), np.empty(len(labels))
    for block in range(start, stop):
        for k in range(len(labels)):
            plain[k] = squares[k] = 0.0
        for item in members[edges[block] : edges[block + 1]]:
            row, share = matrix[item], shares[item]
            for k in range(len(labels)):
                value = scale * row[k]
                plain[k] += share * value
                squares[k] += share * value * value
        for k in range(len(labels)):
            found[0, rows[block], labels[k]] += shares[k] * plain[k]
            found[1, rows[block], labels[k]] += shares[k] * squares[k]
