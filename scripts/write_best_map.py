"""Write the outputs of `dsom map` for the best seed."""

from pathlib import Path
from typing import TYPE_CHECKING

import _checkout  # noqa: F401

from dsom._base.progress import saying_on_stderr
from dsom._study.files import entry_of, log_to, read_records
from dsom._workflow.best_seed import write_best_map

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
inputs, folder = snakemake.input, Path(snakemake.output[0]).parent
models, parts = list(map(Path, inputs.models)), list(map(Path, inputs.parts))
scores = read_records(inputs.scores)
with saying_on_stderr():
    write_best_map(entry_of(snakemake), scores, models, parts, snakemake.threads, folder)
