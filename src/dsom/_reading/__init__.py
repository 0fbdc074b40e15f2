"""Read users' files. A parser knows one format; `cleaning` holds the rules that all share."""

import os

from dsom._matrix import Matrix
from dsom._reading.cleaning import Repairs
from dsom._reading.contents import Strings
from dsom._reading.detection import read_items
from dsom._strings import string_matrix

__all__ = ["read_matrix"]


def read_matrix(
    path: str | os.PathLike[str],
    format: str | None = None,
    similarity: float | None = None,
    symmetrize: str | None = None,
    missing: float | None = None,
) -> Matrix:
    """Read a distance file, or compare the strings or sequences in one.

    Parameters
    ----------
    path : str or path
        Text formats may be gzipped.
    format : str, optional
        ``"table"``, ``"xlsx"``, ``"phylip"``, ``"nexus"``, ``"clustal"``, ``"pairs"``, ``"npy"``,
        ``"strings"`` or ``"fasta"``. By default it is told from the content.
    similarity : float, optional
        The file holds similarities s; read them as ``similarity - s``.
    symmetrize : "mean", "min" or "max", optional
        What to do where d(a,b) and d(b,a) differ.
    missing : float, optional
        The dissimilarity of pairs that the file lacks.

    Returns
    -------
    An object with ``values``, an (N, N) array (memory-mapped for a square ``.npy``), and
    ``labels``, a list of N strings. Items without labels are numbered from 0.

    Raises
    ------
    ValueError
        With the place in the file and the remedy.
    """
    items = read_items(path, format, Repairs(similarity, symmetrize, missing))
    if isinstance(items, Strings):
        return Matrix(string_matrix(items.texts), items.labels)
    return items
