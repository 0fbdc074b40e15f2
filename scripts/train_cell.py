"""Train and time one variant on one data set and grid."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401
import numpy as np

from dsom._base.collector import collect_rarely
from dsom._study.cells import train_cell
from dsom._study.files import log_to, read_record, write_record

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
collect_rarely()
params = snakemake.params
seed = read_record(snakemake.input.seed)["seed"]
settings = params.settings | {"radius": params.radius, "random_state": seed}
record = train_cell(np.load(snakemake.input.matrix), settings, params.protocol, snakemake.threads)
write_record(snakemake.output[0], dict(snakemake.wildcards.items()) | record)
print(f"{record['seconds']:.3f} s")
