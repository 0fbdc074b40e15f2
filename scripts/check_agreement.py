"""Fail unless the variants of each cell agree at every iteration."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401

from dsom._study.agreement import check_agreement
from dsom._study.files import log_to, read_records

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
check_agreement(read_records(snakemake.input)).to_csv(snakemake.output[0], sep="\t", index=False)
