"""The options that say how to read a file. `dsom --help` imports this, so it stays light."""

import os
from dataclasses import dataclass
from typing import Any

from dsom._base.options import Declared, option

FORMATS = (
    *("table", "xlsx", "phylip", "nexus", "clustal", "pairs", "npy", "strings", "fasta"),
    *("fastq", "alignment", "mega", "emboss", "npz", "qza", "parquet"),
)


@dataclass(frozen=True, kw_only=True)
class ReadingOptions(Declared):
    format: str | None = option(
        None, "by default told from the content", None, "FORMAT", FORMATS, predicts=True
    )
    similarity: float | None = option(
        None, "the values are similarities: d = TOP - s", float, "TOP", predicts=True
    )
    symmetrize: str | None = option(None, "merge d(a,b) and d(b,a)", words=("mean", "min", "max"))
    missing: float | None = option(
        None, "the dissimilarity of absent pairs", float, "VALUE", least=0, predicts=True
    )
    column: Any = option(
        None, "the column of strings to map, by name or by number from 1", str, "COLUMN",
        takes_objects=True, predicts=True,
    )  # fmt: skip
    metric: Any = option(
        None, "for strings levenshtein (the default), indel, hamming or jaro_winkler; for rows "
        "of features gower, or one of scipy's, such as euclidean or cosine", str, "NAME",
        takes_objects=True,
    )  # fmt: skip
    id: Any = option(None, "the column of labels", str, "COLUMN", takes_objects=True, predicts=True)
    ignore: Any = option(
        None, "columns that are metadata, not features", str, "A,B",
        takes_objects=True, predicts=True,
    )  # fmt: skip
    weights: Any = option(None, "the column of counts", str, "COLUMN", takes_objects=True)
    pairs: Any = option(
        None, "the columns of a pair list: two labels and the value", str, "A,B,VALUE",
        takes_objects=True, predicts=True,
    )  # fmt: skip
    labels: Any = option(
        None, "one label a line, for items without any", os.PathLike, "FILE",
        takes_objects=True, predicts=True,
    )  # fmt: skip

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.metric_name == "precomputed":  # as the estimators call it
            object.__setattr__(self, "metric", None)

    @property
    def metric_name(self) -> str | None:
        return self.metric.lower().replace("-", "_") if isinstance(self.metric, str) else None

    @property
    def n_jobs(self) -> int | None:
        """Reading has no such option of its own."""
        return None

    def those_given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]
