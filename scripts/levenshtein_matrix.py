"""Compute the normalised Levenshtein distance between all words."""

from typing import TYPE_CHECKING

import numpy as np

from dsom._data.comparing import all_pairs
from dsom._data.metrics.strings import StringMetric
from dsom._study.files import log_to, read_words

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
metric = StringMetric()
words = metric.encode(read_words(snakemake.input[0]))
np.save(snakemake.output[0], all_pairs(metric, words, snakemake.threads))
