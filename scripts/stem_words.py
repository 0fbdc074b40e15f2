"""Reduce the words to their distinct stems."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401

from dsom._study.files import log_to, read_words, write_words
from dsom._study.words import porter_stems

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
stems = porter_stems(read_words(snakemake.input[0]))
write_words(snakemake.output[0], stems)
print(f"{len(stems)} stems")
