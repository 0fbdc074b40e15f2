"""Fill numba's cache for users' maps."""

from typing import TYPE_CHECKING

from dsom._app.warming import compile_method
from dsom._base.collector import collect_rarely
from dsom._study.files import log_to, write_record
from dsom._study.machine import versions

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
collect_rarely()
compile_method(snakemake.wildcards.method)
write_record(snakemake.output[0], versions())
