"""Put each of the paper's claims to its test."""

from pathlib import Path
from typing import TYPE_CHECKING

import _checkout  # noqa: F401
import pandas as pd

from dsom._study import findings
from dsom._study.claims import judge
from dsom._study.files import RESOURCES, log_to, write_text
from dsom._study.results import published_timings

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
inputs, outputs = snakemake.input, snakemake.output
timings = pd.read_table(inputs.timings)
published = published_timings(pd.read_table(RESOURCES / "published.tsv"))
claims = judge(timings, pd.read_table(inputs.counts), pd.read_table(inputs.gas), published)
claims.to_csv(outputs.table, sep="\t", index=False)

summary = findings.headline(claims, timings, published)
figure = Path(inputs.figure).read_bytes()
write_text(outputs.markdown, findings.as_markdown(claims, summary, timings))
write_text(outputs.page, findings.as_html(claims, summary, timings, figure))
print(summary)
