"""What every metric offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, ClassVar, Self, TypeAlias, cast

import numpy as np

from dsom._base.team import Team, count_threads
from dsom._base.types import Floats, Reals
from dsom._data.batches import Batch
from dsom._data.column_types import Notation, Schema

# Takes rows, a dtype and n_jobs, and gives their dissimilarities to some fixed columns.
Comparison: TypeAlias = Callable[[Batch, Any, int | None], Reals]

# Ctrl-C may have to wait for a call.
LONGEST_CALL_SECONDS = 0.2
_MOST_PAIRS_PER_CALL = 2**22


class Metric(ABC):
    """Compares items. It holds whatever it learnt from the training items, such as ranges."""

    name: str
    # The names of the features, if the items are rows of a table that has them.
    columns: list[str] | None = None
    # Their types, unless a user's function compares them.
    schema: Schema | None = None
    # Whether an item is one text, and not a row of a table.
    takes_strings: ClassVar[bool] = False
    # Which quantile of the training items' `coverage` is that of a complete one.
    complete_quantile: ClassVar[float] = 0.9

    @abstractmethod
    def encode(self, items: Any, notation: Notation | None = None) -> Batch:
        """Check a user's items, and put them in the form that `between` takes. ``notation`` is
        that of the file from which a table comes."""

    @abstractmethod
    def between(self, rows: Batch, columns: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        """The dissimilarity of each row to each column: finite, 0 or more, and with the same bits
        in any batch, in either direction and on any number of threads."""

    @property
    def is_single(self) -> bool:
        """Whether it computes in single precision, so that a float64 matrix would add nothing."""
        return False

    @property
    def effort_share(self) -> float:
        """Of the usual number of distances, how many training without a matrix computes. Rows of
        hundreds of features get fewer, which keeps the wait alike for about 1 % more error."""
        return 1.0

    def as_released(self) -> Self:
        """With the arithmetic of release 0.2.0, under which the paper's method keeps its maps."""
        return self

    def rows_per_call(self, columns: Batch) -> int:
        """How many items to compare with these at a time, for bounded memory and waiting."""
        return max(2, self.pairs_per_call(columns) // len(columns))

    def coverage(self, batch: Batch) -> Floats | None:
        """How much data each item has, if the metric skips gaps."""
        return None

    def against(self, columns: Batch) -> Comparison:
        """`between` for columns that many batches of rows will meet, and are prepared once."""
        return lambda rows, dtype, n_jobs: self.between(rows, columns, dtype, n_jobs)

    @abstractmethod
    def seconds_per_pair(self, batch: Batch) -> float:
        """A rough time on one thread for two such items."""

    def pairs_per_call(self, batch: Batch) -> int:
        """How many pairs of such items to compare at a time, for bounded memory and waiting."""
        in_time = LONGEST_CALL_SECONDS / self.seconds_per_pair(batch)
        return max(1, int(min(_MOST_PAIRS_PER_CALL, in_time)))

    def state(self) -> dict[str, Any]:
        """The arguments that make it again, as JSON can hold them."""
        return asdict(cast(Any, self))


def run_kernel(
    kernel: Any, shape: tuple[int, int], dtype: Any, cost: float, n_jobs: int | None, *args: Any
) -> Reals:
    """Share out the columns of a table that a kernel fills, at ``cost`` operations a pair."""
    found = np.empty(shape, dtype)
    with Team(count_threads(n_jobs)) as team:
        team.run(kernel, shape[1], shape[0] * cost, *args, found)
    return found
