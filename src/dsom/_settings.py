"""The options of ``dsom map``, which are also the keys of the workflow's ``maps:``."""

from dataclasses import dataclass

FORMATS = ("table", "xlsx", "phylip", "nexus", "clustal", "pairs", "npy", "strings", "fasta")
METHODS = ("refined", "median", "relational")


@dataclass(frozen=True)
class Settings:
    input: str
    grid: str | None = None
    shape: str = "hexagonal"
    toroidal: bool = False
    method: str = "refined"
    seed: int = 0
    iterations: int = 100
    init: str = "random"
    format: str | None = None
    similarity: float | None = None
    symmetrize: str | None = None
    missing: float | None = None
    sample: int | None = None
    clusters: int | None = None
    metadata: str | None = None
    jobs: int | None = None
