"""Take one cell's counts under several radius schedules."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401
import numpy as np

from dsom._study.files import log_to, read_record, write_record
from dsom._study.schedules import count_work

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
params = snakemake.params
settings = params.settings | {"random_state": read_record(snakemake.input.seed)["seed"]}
runs = count_work(np.load(snakemake.input.matrix), settings, params.schedules)
write_record(snakemake.output[0], dict(snakemake.wildcards.items()) | {"schedules": runs})
