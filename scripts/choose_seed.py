"""Find the seed that all variants of a cell share."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401
import numpy as np

from dsom._study.files import log_to, write_record
from dsom._study.seeds import choose_seed

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
params = snakemake.params
settings = params.settings | {"radius": params.radius, "n_jobs": snakemake.threads}
choice = choose_seed(np.load(snakemake.input.matrix), settings, params.first)
write_record(snakemake.output[0], choice)
