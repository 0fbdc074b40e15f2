"""A user's data, metadata and new items, from a path or from memory."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dsom._base.errors import InputError
from dsom._data.dataset import Dataset, Items
from dsom._data.frames import new_rows
from dsom._data.matrix import Matrix, numbered
from dsom._model.fitted import FittedMap
from dsom._reading.detection import read_dataset
from dsom._reading.metadata import metadata_of_frame, read_metadata
from dsom._reading.new_items import read_new_items
from dsom._reading.objects import as_dataset, holds_strings
from dsom._reading.options import ReadingOptions


def is_path(data: Any) -> bool:
    return isinstance(data, str | os.PathLike)


def load_data(data: Any, options: ReadingOptions) -> Dataset:
    return read_dataset(data, options) if is_path(data) else as_dataset(data, options)


def load_metadata(metadata: Any, dataset: Dataset) -> pd.DataFrame:
    """Columns of text with a row for each item."""
    if metadata is None:
        return pd.DataFrame()
    if is_path(metadata):
        return read_metadata(os.fspath(metadata), dataset.labels)
    return metadata_of_frame(metadata, dataset.labels)


def load_new_items(new: Any, options: ReadingOptions, fitted: FittedMap) -> Matrix | Items:
    """A matrix has a column for each of the map's references."""
    inherited = {name: v for name, v in fitted.reading.items() if getattr(options, name) is None}
    options = replace(options, **inherited)
    if is_path(new):
        return read_new_items(new, options, fitted.names, fitted.references, fitted.metric)
    if holds_strings(new):
        if fitted.metric is None:
            raise InputError(
                "These are strings, but the map was trained on a matrix. "
                "Give the new items' dissimilarities to the training items."
            )
        texts = list(map(str, new))
        return Items(fitted.metric.encode(texts), texts, fitted.metric)
    if options.similarity is not None:
        new = options.similarity - (new if hasattr(new, "columns") else np.asarray(new))
    rows, needed = new_rows(new, fitted.item_names, fitted.references, fitted.n_items, "The map")
    labels = list(map(str, new.index)) if hasattr(new, "iloc") else numbered(len(rows))
    return Matrix(rows[:, needed], labels)
