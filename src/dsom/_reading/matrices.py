"""The public reader."""

import os

from dsom._data.comparing import all_pairs
from dsom._data.dataset import Items
from dsom._data.matrix import Matrix
from dsom._reading.detection import read_dataset
from dsom._reading.options import ReadingOptions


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
    options = ReadingOptions(
        format=format, similarity=similarity, symmetrize=symmetrize, missing=missing
    )
    content = read_dataset(path, options).content
    if isinstance(content, Items):
        return Matrix(all_pairs(content.metric, content.values), content.labels)
    return content
