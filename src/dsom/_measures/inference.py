"""Give new items a category or a number, by a vote of the items on their nearest units."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dsom._base.team import row_chunks
from dsom._base.types import Floats, Indices
from dsom._measures.columns import Column
from dsom._model.placing import NearestUnits
from dsom._training.embedding.forces import nearness

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_SHARPNESS = 4
# The weight of the whole map in each vote, in items. It keeps two neighbours from giving certainty.
_PRIOR = 0.3


class Guesses(NamedTuple):
    values: Floats  # as a `Column` has them
    confidence: Floats


class Vote:
    """``items`` says which rows are copies of each other."""

    def __init__(
        self, column: Column, units: Indices, weights: Floats, items: Indices, n_units: int
    ) -> None:
        self.column, self._units, self._items = column, units, items
        known = ~np.isnan(column.values) & (weights > 0)
        self._weights = weights * known / weights[known].mean()
        self.usual = self._usual(known)
        self._reach = np.abs(column.values[known] - self.usual).max() or 1.0  # squares may overflow
        self._ballots = self._cast()
        self._tallies = self._add_up(units, n_units)
        self._sizes = np.bincount(units, self._weights, n_units)

    def _usual(self, known: np.ndarray) -> float:
        """The commonest category, or the median."""
        values, weights = self.column.values[known], self._weights[known]
        if self.column.is_quantity:
            return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))
        return float(np.bincount(values.astype(np.int64), weights).argmax())

    def _cast(self) -> "csr_array":
        """[row]: its weight for its category; or else its weight times 1, x and x²."""
        from scipy.sparse import csr_array

        if self.column.is_quantity:
            centred = np.nan_to_num(self.column.values - self.usual) / self._reach
            return csr_array(self._weights[:, None] * centred[:, None] ** np.arange(3))
        cells = np.arange(len(self._units)), self.column.codes.clip(0)
        return csr_array((self._weights, cells), (len(self._units), len(self.column.levels)))

    def _add_up(self, groups: Indices, n_groups: int) -> "csr_array":
        from scipy.sparse import csr_array

        rows = np.arange(len(groups))
        return (
            csr_array((np.ones(len(rows)), (groups, rows)), (n_groups, len(rows))) @ self._ballots
        )

    def guess(self, nearest: NearestUnits, left_out: Indices | None = None) -> Guesses:
        """``left_out`` are the rows that these items are. Neither they nor their copies vote."""
        from scipy.sparse import csr_array

        says = nearness(nearest.distances) ** _SHARPNESS
        says[:, 0], sizes = 1, self._sizes[nearest.units]
        if left_out is not None:
            sizes[:, 0] -= np.bincount(self._items, self._weights)[self._items[left_out]]
        # A unit's say follows its nearness, and hardly its size.
        says *= (sizes[:, :1] + 1) / (sizes + 1)
        n_items, count = says.shape
        shape = n_items, self._tallies.shape[0]
        hearing = csr_array(
            (says.ravel(), nearest.units.ravel(), count * np.arange(n_items + 1)), shape
        )
        votes, overall = hearing @ self._tallies, self._tallies.sum(axis=0) / self._weights.sum()
        if left_out is not None:
            votes = votes - self._add_up(self._items, self._items.max() + 1)[self._items[left_out]]
        guesses = Guesses(*np.empty((2, n_items)))
        for rows in row_chunks(*votes.shape):
            found = votes[rows].toarray()
            guesses.values[rows], guesses.confidence[rows] = self._decide(found, overall)
        return guesses

    def _decide(self, votes: Floats, overall: Floats) -> Guesses:
        """A category's confidence is its share of the vote. A number's is 1 − s/S, for the standard
        deviation s of the vote and S of the whole column."""
        shares = votes + _PRIOR * overall
        if not self.column.is_quantity:
            return Guesses(shares.argmax(axis=1), shares.max(axis=1) / shares.sum(axis=1))
        total, first, second = shares.T
        spread = np.maximum(second / total - (first / total) ** 2, 0)
        whole = overall[2] - overall[1] ** 2
        close = votes + 1e-6 * overall  # the prior would draw a number toward the mean
        confidence = (
            1 - np.sqrt(np.minimum(spread / whole, 1)) if whole > 0 else np.ones(len(total))
        )
        return Guesses(self.usual + self._reach * close[:, 1] / close[:, 0], confidence)

    def check(self, rows: Indices, nearest: NearestUnits) -> dict[str, float]:
        """How well these training rows are guessed from the others, and by always the usual value:
        the share that is right, or for numbers the mean absolute error."""
        counted = self._weights[rows] > 0
        if not counted.any():
            return {"n_left_out": 0}
        truth, weights = self.column.values[rows][counted], self._weights[rows][counted]
        scores = [
            np.abs(guess - truth) if self.column.is_quantity else guess == truth
            for guess in (self.guess(nearest, rows).values[counted], self.usual)
        ]
        name = "error" if self.column.is_quantity else "accuracy"
        found, baseline = (float(np.average(score, weights=weights)) for score in scores)
        return {"n_left_out": int(counted.sum()), name: found, f"baseline_{name}": baseline}
