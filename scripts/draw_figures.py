"""Draw the study's figures."""

from pathlib import Path
from typing import TYPE_CHECKING

import _checkout  # noqa: F401
import pandas as pd

from dsom._study import figures, results
from dsom._study.files import RESOURCES, log_to, read_records
from dsom._study.style import use_style, write_figure

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
use_style()
timings = pd.read_table(snakemake.input.timings)
counts = pd.read_table(RESOURCES / "published_counts.tsv")
drawn = {
    "speedups": figures.speedups(timings),
    "cost_model": figures.cost_model(timings),
    "pruning": figures.pruning(results.pruning(read_records(snakemake.input.cells), counts)),
}
for name, figure in drawn.items():
    write_figure([path for path in snakemake.output if Path(path).stem == name], figure)
