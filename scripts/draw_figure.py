"""Draw one of the study's figures."""

from typing import TYPE_CHECKING

import pandas as pd

from dsom._study import figures, results
from dsom._study.files import log_to, read_records, write_figure

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
if snakemake.wildcards.figure == "pruning":
    figure = figures.pruning(results.pruning(read_records(snakemake.input.cells)))
else:
    figure = getattr(figures, snakemake.wildcards.figure)(pd.read_table(snakemake.input.timings))
write_figure(snakemake.output, figure)
