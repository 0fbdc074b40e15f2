"""Read a user's file, and work out what the jobs that map it will need."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401

from dsom._base.progress import saying_on_stderr
from dsom._study.files import entry_of, log_to, write_record
from dsom._workflow.sizing import size_jobs

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
with saying_on_stderr():
    write_record(snakemake.output[0], size_jobs(entry_of(snakemake)))
