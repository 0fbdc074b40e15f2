"""Fill numba's cache for users' maps."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401

from dsom._base.collector import collect_rarely
from dsom._study.files import log_to, write_record
from dsom._study.machine import versions
from dsom._workflow.warming import compile_method

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
collect_rarely()
compile_method(snakemake.wildcards.method)
write_record(snakemake.output[0], versions())
