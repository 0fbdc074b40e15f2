"""Map a user's file with one seed."""

from pathlib import Path
from typing import TYPE_CHECKING

import _checkout  # noqa: F401

from dsom._base.progress import saying_on_stderr
from dsom._study.files import entry_of, log_to, write_record
from dsom._workflow.jobs import train_seed

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
seed, model = int(snakemake.wildcards.seed), Path(snakemake.output.model)
with saying_on_stderr():
    score = train_seed(entry_of(snakemake), seed, snakemake.threads, model)
write_record(snakemake.output.score, score)
