"""Simulate a data set."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401
import numpy as np

from dsom._study.files import log_to
from dsom._study.uniform import uniform_matrix

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
np.save(snakemake.output[0], uniform_matrix(int(snakemake.wildcards.size), snakemake.params.seed))
