"""Draw a word map with each unit's prototype."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401

from dsom import plot
from dsom._estimators import load
from dsom._study.files import log_to, read_words
from dsom._study.style import use_style, write_figure

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
use_style()
ax = plot.prototypes(load(snakemake.input.model), read_words(snakemake.input.words))
write_figure(snakemake.output, ax.figure, dpi=100)
