"""Place one part of a user's items on the best seed's map."""

from pathlib import Path
from typing import TYPE_CHECKING

import _checkout  # noqa: F401

from dsom._base.progress import saying_on_stderr
from dsom._study.files import log_to, read_records
from dsom._workflow.jobs import best_of, place_part

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
model = Path(snakemake.input.models[best_of(read_records(snakemake.input.scores))])
rows = Path(snakemake.input.rows, f"{snakemake.wildcards.part}.npz")
with saying_on_stderr():
    place_part(rows, model, snakemake.threads, Path(snakemake.output[0]))
