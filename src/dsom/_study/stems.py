"""The paper's second set of words."""

from nltk.stem.porter import PorterStemmer


def porter_stems(words: list[str]) -> list[str]:
    """The distinct stems under Porter's algorithm of 1980, sorted."""
    stemmer = PorterStemmer(PorterStemmer.ORIGINAL_ALGORITHM)
    return sorted({stemmer.stem(word) for word in words})
