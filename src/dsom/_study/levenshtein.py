"""The paper's dissimilarity between words."""

import Levenshtein
import numpy as np

from dsom._base.types import Floats


def levenshtein_matrix(words: list[str]) -> Floats:
    """The edit distance of each pair, over the length of the longer word."""
    edits = np.zeros((len(words), len(words)))
    for row, word in enumerate(words):
        edits[row, :row] = list(map(Levenshtein.distance, [word] * row, words))
    lengths = np.array(list(map(len, words)))
    return (edits + edits.T) / np.maximum.outer(lengths, lengths)
