"""Draw a word map with each unit's prototype."""

from typing import TYPE_CHECKING

from dsom import load, plot
from dsom._study.files import log_to, read_words, write_figure

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
ax = plot.prototypes(load(snakemake.input.model), read_words(snakemake.input.words))
write_figure(snakemake.output, ax.figure)
