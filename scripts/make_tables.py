"""Set our figures beside the paper's."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401
import pandas as pd

from dsom._study import results, tables
from dsom._study.files import RESOURCES, log_to, read_records, read_words, write_text

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
inputs, outputs = snakemake.input, snakemake.output
published = pd.read_table(RESOURCES / "published.tsv")
timings, gas = results.part_from_gas(
    results.timings(read_records(inputs.cells), published, read_records(inputs.controls))
)
counts = results.counts(
    read_records(inputs.counts), pd.read_table(RESOURCES / "published_counts.tsv")
)
for table, path in ((timings, outputs.timings), (counts, outputs.counts), (gas, outputs.gas)):
    table.to_csv(path, sep="\t", index=False, float_format="%.6g")

sizes = [len(read_words(path)) for path in inputs.lists]
arranged = tables.build_tables(timings, counts, gas, sizes)
note = f"{tables.describe(timings)} {tables.KEY}"
write_text(outputs.markdown, tables.as_markdown(arranged, note))
write_text(outputs.latex, tables.as_latex(arranged, note))
write_text(outputs.html, tables.as_html(arranged, note))
