"""The public reader."""

import os
from collections.abc import Callable, Sequence
from typing import Any

from dsom._data.comparing import all_pairs
from dsom._data.dataset import Items
from dsom._data.matrix import Matrix
from dsom._reading.datasets import read_dataset
from dsom._reading.options import ReadingOptions


def read_matrix(
    path: str | os.PathLike[str],
    format: str | None = None,
    similarity: float | None = None,
    symmetrize: str | None = None,
    missing: float | None = None,
    column: str | int | None = None,
    metric: str | Callable[..., Any] | None = None,
    id: str | int | None = None,
    ignore: str | Sequence[str | int] | None = None,
    weights: str | int | None = None,
    pairs: str | Sequence[str | int] | None = None,
    labels: str | os.PathLike[str] | Sequence[str] | None = None,
) -> Matrix:
    """Read a distance file, or compare the strings, sequences or rows of features in one.

    Parameters
    ----------
    path : str or path
        Text formats may be compressed with gzip, bzip2 or xz.
    format : str, optional
        As in ``dsom map --help``. By default it is told from the content.
    similarity : float, optional
        The file holds similarities s; read them as ``similarity - s``.
    symmetrize : "mean", "min" or "max", optional
        What to do where d(a,b) and d(b,a) differ.
    missing : float, optional
        The dissimilarity of pairs that the file lacks.
    column : str or int, optional
        The column of strings to compare. Here and below, a name or a number from 1.
    metric : str or function, optional
        How to compare items. On a table without ``column``, each row is an item.
    id, weights : str or int, optional
        The columns of labels and of counts. Neither is a feature; the counts are not returned.
    ignore : str or list, optional
        Further columns that are no features, as ``"a,b"`` or a list.
    pairs : str or list, optional
        The columns of a list of pairs: two of labels, then that of the value.
    labels : path or list, optional
        Labels for items that have none.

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
        format=format, similarity=similarity, symmetrize=symmetrize, missing=missing, column=column,
        metric=metric, id=id, ignore=ignore, weights=weights, pairs=pairs, labels=labels,
    )  # fmt: skip
    content = read_dataset(path, options).content
    if isinstance(content, Items):
        return Matrix(all_pairs(content.metric, content.values), content.labels)
    return content
