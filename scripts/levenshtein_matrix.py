"""Compute the normalised Levenshtein distance between all words."""

from typing import TYPE_CHECKING

import numpy as np

from dsom._strings import string_matrix
from dsom._study.files import log_to, read_words

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
np.save(snakemake.output[0], string_matrix(read_words(snakemake.input[0]), snakemake.threads))
