"""Write the outputs of `dsom map` for the seed with the lowest error."""

from pathlib import Path
from typing import TYPE_CHECKING

from dsom import load
from dsom._mapping import load_items
from dsom._outputs import load_metadata, write_map
from dsom._settings import Settings
from dsom._study.files import log_to, read_records

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
scores = read_records(snakemake.input.scores)
best = min(range(len(scores)), key=lambda place: scores[place]["quantization_error"])
settings = Settings(**snakemake.params.settings, seed=scores[best]["seed"], jobs=snakemake.threads)
som = load(snakemake.input.models[best]).set_params(n_jobs=snakemake.threads)
items = load_items(settings)
folder = Path(snakemake.output.summary).parent
write_map(folder, som, items, load_metadata(settings, items), settings, {"seeds": scores})
