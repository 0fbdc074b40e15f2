"""The Median Neural Gas (Cottrell, Hammer, Hasenfuß and Villmann, 2006), by the paper's searches.

There is no grid. Each item ranks the prototypes, and prototype j becomes the item k that minimises
S(j,k) = Σᵢ exp(−rank(i,j)/λ) d(i,k). The weights differ within a class, so there are no partial
sums: every item plays the part that a class has in the SOM, and the SOM's kernels serve unchanged.
"""

import numpy as np

from dsom._base.types import Flags, Floats, Indices, Reals
from dsom._kernels.paper import search
from dsom._kernels.paper.sums import class_minima, sort_into_classes
from dsom._study.names import GAS_BOUNDED
from dsom._training.topology import CUTOFF

_LAST_RANGE = 0.01


def ranges(n_prototypes: int, n_iter: int) -> Floats:
    """λ for each iteration."""
    return np.geomspace(n_prototypes / 2, _LAST_RANGE, n_iter)


class GasSteps:
    """The two phases of an iteration, on an exactly symmetric matrix."""

    def __init__(self, variant: str, matrix: Reals) -> None:
        self._bounded = variant == GAS_BOUNDED
        self._matrix = np.array(matrix, np.float64)
        self.terms_added = 0

    def assign(self, prototypes: Indices) -> tuple[Indices, int]:
        """Rank the prototypes for each item, the lower number first on a tie."""
        order = self._matrix[prototypes].argsort(axis=0, kind="stable")
        self._ranks = np.empty_like(order)
        np.put_along_axis(self._ranks, order, np.arange(len(prototypes))[:, None], axis=0)
        return order[0].copy(), 0

    def represent(
        self, prototypes: Indices, labels: Indices, occupied: Flags, radius: float
    ) -> tuple[Indices, Floats, int]:
        """Class u is excluded if Σᵢ exp(−rank(i,j)/λ) min_{k in u} d(i,k) is above the best S."""
        matrix, n_units = self._matrix, len(prototypes)
        by_rank = np.exp(-np.arange(n_units) / radius)
        by_rank[by_rank < CUTOFF] = 0.0
        # A common factor changes no minimiser, and leaves weight to a prototype that no item has.
        weights = by_rank[self._ranks - self._ranks.min(axis=1, keepdims=True)]
        classes, minima = sort_into_classes(labels, n_units), np.empty_like(weights)
        nearest_first = matrix[np.ix_(prototypes, prototypes)].argsort(axis=1, kind="stable")
        state = search.begin(weights, matrix, minima, classes, nearest_first.astype(np.uint16))
        if self._bounded:
            class_minima(matrix, classes, np.ones(n_units, np.bool_), np.arange(n_units), minima)
        evaluated = (search.bb_full if self._bounded else search.exhaustive)(0, n_units, state)
        self.terms_added += int(state.terms.sum())
        return state.winners, state.best, evaluated
