"""Write the outputs of `dsom map` for the seed with the lowest error."""

from pathlib import Path
from typing import TYPE_CHECKING

from dsom._app.best_seed import write_best_map
from dsom._study.files import log_to, read_records

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
scores, models = read_records(snakemake.input.scores), list(map(Path, snakemake.input.models))
folder = Path(snakemake.output.summary).parent
write_best_map(snakemake.params.settings, scores, models, snakemake.threads, folder)
