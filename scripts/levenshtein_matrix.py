"""Compute the normalised Levenshtein distance between all words."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401
import numpy as np

from dsom._study.files import log_to, read_words
from dsom._study.words import levenshtein_matrix

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
np.save(snakemake.output[0], levenshtein_matrix(read_words(snakemake.input[0])))
