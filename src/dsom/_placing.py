"""Place items on a fitted map in chunks, and list where they landed."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from dsom._estimator import SOM
from dsom._matrix import numbered
from dsom._progress import progress
from dsom._strings import rows_per_call, string_distances, string_dtype
from dsom._team import Team, count_threads, row_chunks
from dsom._types import Indices, Reals
from dsom._validation import read_only


def item_names(som: SOM) -> list[str]:
    return som.item_names_ or numbered(som.n_features_in_)


def place_strings(som: SOM, texts: list[str], labels: list[str]) -> pd.DataFrame:
    assert som._source.texts is not None
    references = [som._source.texts[item] for item in som._references()]
    dtype, step = string_dtype(som.n_features_in_), rows_per_call(references)
    places: dict[str, int] = {}
    rows = np.array([places.setdefault(text, len(places)) for text in texts])
    distinct = list(places)
    chunks = [slice(start, start + step) for start in range(0, len(distinct), step)]

    def columns(chunk: slice) -> Reals:
        return string_distances(references, distinct[chunk], dtype, som.n_jobs)

    return _place(som, chunks, columns, rows, labels)


def place_rows(som: SOM, values: Reals, columns: Indices, labels: list[str]) -> pd.DataFrame:
    """``columns`` says which of the values are those to the map's references."""
    chunks, rows = row_chunks(len(values), len(columns)), np.arange(len(values))
    return _place(som, chunks, lambda chunk: values[chunk].T[columns], rows, labels)


def _place(
    som: SOM,
    chunks: list[slice],
    columns_of: Callable[[slice], Reals],
    rows: Indices,
    labels: list[str],
) -> pd.DataFrame:
    units, distances = [], []
    with Team(count_threads(som.n_jobs)) as team, progress("Placing", len(chunks)) as bar:
        for chunk in chunks:
            columns = read_only(columns_of(chunk))
            units.append(som._place(columns, team))
            distances.append(som._to_own_units(columns, units[-1]))
            bar.update()
    table = unit_table(som).iloc[np.concatenate(units)[rows]].reset_index(drop=True)
    table.insert(0, "item", labels)
    return table.assign(distance=np.concatenate(distances)[rows])


def unit_table(som: SOM) -> pd.DataFrame:
    names, (x, y) = item_names(som), som.grid_.positions.T
    prototypes = [names[item] for item in som.prototypes_]
    return pd.DataFrame({"unit": np.arange(len(x)), "x": x, "y": y, "prototype": prototypes})
