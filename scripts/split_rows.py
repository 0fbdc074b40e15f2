"""Cut a user's items into the parts of `scatter`, so that each job reads only its own."""

from pathlib import Path
from typing import TYPE_CHECKING

import _checkout  # noqa: F401

from dsom._base.progress import saying_on_stderr
from dsom._study.files import entry_of, log_to, read_records
from dsom._workflow.jobs import best_of, split_rows

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
model = Path(snakemake.input.models[best_of(read_records(snakemake.input.scores))])
n_parts, folder = int(snakemake.wildcards.parts), Path(snakemake.output[0])
with saying_on_stderr():
    split_rows(entry_of(snakemake), model, n_parts, snakemake.threads, folder)
