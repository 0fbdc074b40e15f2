"""What every metric offers."""

from abc import ABC, abstractmethod
from typing import Any, TypeAlias

from numpy.typing import NDArray

from dsom._base.types import Reals

# Items along the first axis: rows of numbers, or Python objects such as strings.
Batch: TypeAlias = NDArray[Any]


class Metric(ABC):
    """Compares items. It holds whatever it learnt from the training items, such as ranges."""

    name: str

    @abstractmethod
    def encode(self, items: Any) -> Batch:
        """Check a user's items, and put them in the form that `between` takes."""

    @abstractmethod
    def between(self, rows: Batch, columns: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        """The dissimilarity of each row to each column: finite, 0 or more, and with the same bits
        in any batch, in either direction and on any number of threads."""

    @abstractmethod
    def seconds_per_pair(self, batch: Batch) -> float:
        """A rough time on one thread for two such items, by which calls are kept short."""

    @abstractmethod
    def state(self) -> dict[str, Any]:
        """The arguments that make it again, as JSON can hold them."""
