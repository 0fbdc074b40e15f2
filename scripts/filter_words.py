"""Drop possessives and plurals."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401

from dsom._study.files import log_to, read_words, write_words
from dsom._study.words import drop_possessives_and_plurals

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
words = drop_possessives_and_plurals(read_words(snakemake.input[0]))
write_words(snakemake.output[0], words)
print(f"{len(words)} words")
