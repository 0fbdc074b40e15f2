"""A map with all that was measured on it, from which files and pictures are made."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from dsom._model.fitted import FittedMap


@dataclass(frozen=True, eq=False)
class Finished:
    fitted: FittedMap
    items: pd.DataFrame  # as in assignments.tsv; its last columns are the metadata, as text
    units: pd.DataFrame
    summary: dict[str, Any]
    clusters: pd.DataFrame | None
    metadata: list[str]  # the names of those columns
