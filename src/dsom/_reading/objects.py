"""Data that is in memory already, read as its file would be."""

from typing import Any

from dsom._base.errors import InputError
from dsom._data.dataset import Dataset, Items
from dsom._data.frames import labelled_square
from dsom._data.matrix import Matrix, numbered
from dsom._data.metrics.strings import StringMetric
from dsom._data.validation import as_square
from dsom._reading.cleaning import clean
from dsom._reading.labels import refuse_duplicates
from dsom._reading.options import ReadingOptions


def as_dataset(data: Any, options: ReadingOptions) -> Dataset:
    if options.format is not None:
        raise InputError("format says how to read a file. Leave it out, or pass a path.")
    repaired = (options.similarity, options.symmetrize, options.missing) != (None,) * 3
    if holds_strings(data):
        if repaired:
            raise InputError("These are strings. Leave out similarity, symmetrize and missing.")
        texts, metric = list(map(str, data)), StringMetric()
        return Dataset(Items(metric.encode(texts), texts, metric))
    values, names = labelled_square(data)
    square = as_square(values)
    matrix = Matrix(square.copy() if repaired else square, names or numbered(len(square)))
    refuse_duplicates(matrix.labels)
    reading = {} if options.similarity is None else {"similarity": options.similarity}
    return Dataset(clean(matrix, options, "The matrix") if repaired else matrix, reading=reading)


def holds_strings(data: Any) -> bool:
    flat = isinstance(data, list | tuple) or getattr(data, "ndim", None) == 1
    return flat and len(data) > 0 and all(isinstance(item, str) for item in data)
