"""What a reader returns: the data, and what came with it."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from dsom._base.types import Floats
from dsom._data.column_types import Notation
from dsom._data.matrix import Matrix
from dsom._data.metrics.base import Batch, Metric
from dsom._data.validation import Dissimilarities

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Items:
    """Items themselves, encoded by the metric that compares them. They may repeat."""

    values: Batch
    labels: list[str]  # empty if an estimator is given none
    metric: Metric


@dataclass(frozen=True, eq=False)
class Dataset:
    content: Matrix | Items
    weights: Floats | None = None
    # The file's other columns, as it gives them, with a row for each item.
    metadata: "pd.DataFrame | None" = None
    # The reading options that new items inherit, as JSON can hold them.
    reading: dict[str, Any] = field(default_factory=dict)
    # If the reader has run the compiled check already, its result for these weights.
    checked: Dissimilarities | None = None
    notation: Notation = field(default_factory=Notation)
    # Whether the labels are row numbers that we made up; and columns that could name the rows.
    is_numbered: bool = False
    keys: dict[str | int, list[str]] = field(default_factory=dict)
    given: Any = None  # the items before the metric encoded them

    @property
    def labels(self) -> list[str]:
        return self.content.labels
