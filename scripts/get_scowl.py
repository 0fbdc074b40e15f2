"""Copy or download the SCOWL word list."""

from typing import TYPE_CHECKING

import _checkout  # noqa: F401

from dsom._study.files import RESOURCES, log_to, read_words, write_words
from dsom._study.words import download_words

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

log_to(snakemake.log[0])
release = snakemake.params.release
words = download_words(**release) if release else read_words(RESOURCES / "scowl/english-words.10")
write_words(snakemake.output[0], words)
print(f"{len(words)} words")
