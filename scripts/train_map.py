"""Map a user's file with one seed."""

from typing import TYPE_CHECKING

from dsom import quality
from dsom._mapping import load_items, train_map
from dsom._settings import Settings
from dsom._study.files import log_to, write_record

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
seed = int(snakemake.wildcards.seed)
settings = Settings(**snakemake.params.settings, seed=seed, jobs=snakemake.threads)
items = load_items(settings)
som = train_map(items, settings)
som.save(snakemake.output.model)
error = quality.quantization_error(som, items.matrix)
write_record(snakemake.output.score, {"seed": seed, "quantization_error": error})
