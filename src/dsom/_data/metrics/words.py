"""Short strings, laid out for the kernel that gives rapidfuzz's bits several times sooner."""

from functools import cached_property
from typing import Any

import numpy as np

from dsom._base.team import Team
from dsom._base.types import Indices, Reals
from dsom._data.batches import Batch
from dsom._kernels.words import LONGEST_WORD, levenshtein_block


class Words:
    def __init__(self, texts: Batch) -> None:
        self._texts, self._lengths = texts, lengths_of(texts)
        # The columns of `levenshtein` that the caller must fill.
        self.too_long = np.flatnonzero(self._lengths > LONGEST_WORD)

    def levenshtein(self, rows: Batch, dtype: Any, n_threads: int) -> Reals:
        numbers, columns = self._spelling
        letters = numbers.take(_code_points(rows), mode="clip")
        found = np.empty((len(rows), len(self._texts)), dtype)
        arguments = (letters, _offsets(lengths_of(rows))), columns, int(numbers.max()) + 1, found
        with Team(n_threads) as team:
            team.run(levenshtein_block, len(self._texts), len(rows) + len(letters), *arguments)
        return found

    @cached_property
    def _spelling(self) -> tuple[Indices, tuple[Indices, Indices]]:
        """Each code point's number, and the words in these. Any letter that they lack is 0."""
        points = _code_points(self._texts)
        used = np.append(np.bincount(points) > 0, False)
        numbers = np.cumsum(used) * used
        return numbers, (numbers[points], _offsets(self._lengths))


def lengths_of(texts: Batch) -> Indices:
    return np.fromiter(map(len, texts), np.int64, len(texts))


def _code_points(texts: Batch) -> np.ndarray:
    return np.frombuffer("".join(texts.tolist()).encode("utf-32-le", "surrogatepass"), "<u4")


def _offsets(lengths: Indices) -> Indices:
    return np.append(0, np.cumsum(lengths))
