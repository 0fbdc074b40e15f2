"""The options that say how to read a file. `dsom --help` imports this, so it stays light."""

from dataclasses import dataclass

from dsom._base.options import Declared, option

FORMATS = ("table", "xlsx", "phylip", "nexus", "clustal", "pairs", "npy", "strings", "fasta")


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
