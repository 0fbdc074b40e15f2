"""From a file to checked data, saying how it was read."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dsom._base.errors import InputError
from dsom._base.messages import listing, reporting
from dsom._base.progress import say
from dsom._base.resources import require_memory
from dsom._base.team import Team, count_threads
from dsom._base.types import Floats
from dsom._data.column_types import Notation
from dsom._data.comparing import all_pairs
from dsom._data.dataset import Dataset, Items
from dsom._data.frames import labelled_weights
from dsom._data.matrix import Matrix, numbered
from dsom._data.metrics.choice import STRING_METRICS, choose_metric
from dsom._data.metrics.sequences import warn_of_edit_distance
from dsom._data.metrics.strings import names_of_strings
from dsom._data.notation import parse_numbers
from dsom._data.validation import as_weights, check_matrix
from dsom._reading.formats import choose_format
from dsom._reading.label_files import given_labels, labels_beside
from dsom._reading.labels import refuse_duplicates
from dsom._reading.matrix.cleaning import clean, warn_of_zeros
from dsom._reading.objects import parse_object
from dsom._reading.options import ReadingOptions
from dsom._reading.parsed import Parsed, RawItems, RawMatrix, holds_strings, holds_tokens
from dsom._reading.table.columns import names_a_column
from dsom._reading.table.items import notation_of
from dsom._reading.text.document import Document
from dsom._reading.text.source import Source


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
    transpose: bool = False,
    proportions: bool = False,
    na: str | float | Sequence[str | float] | None = None,
    order: str | Sequence[str] | Mapping[str, Sequence[str]] | None = None,
    dates: str | None = None,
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
    transpose : bool
        The items are the table's columns of numbers.
    proportions : bool
        Divide each item's amounts by their total.
    na : str, number or list, optional
        Further spellings of a missing value, such as ``"-999,LNF"``.
    order : str, list or dict, optional
        The levels of ordered columns, as ``"pain=none,mild,severe"`` or ``{"pain": [...]}``.
    dates : "day-first" or "month-first", optional
        How a date such as 01/02/2024 is meant.

    Returns
    -------
    Matrix
        It has ``values``, an (N, N) array (memory-mapped for a square ``.npy``), and ``labels``,
        a list of N strings. Items without labels are numbered from 0.

    Raises
    ------
    ValueError
        With the place in the file and the remedy.

    Examples
    --------
    >>> import dsom, pathlib
    >>> _ = pathlib.Path("pairs.csv").write_text("a,b,distance\\nx,y,1\\nx,z,2\\ny,z,3\\n")
    >>> matrix = dsom.read_matrix("pairs.csv")
    >>> matrix.labels, matrix.values[2].tolist()
    (['x', 'y', 'z'], [2.0, 3.0, 0.0])
    """
    options = ReadingOptions(
        format=format, similarity=similarity, symmetrize=symmetrize, missing=missing, column=column,
        metric=metric, id=id, ignore=ignore, weights=weights, pairs=pairs, labels=labels,
        transpose=transpose, proportions=proportions, na=na, order=order, dates=dates,
    )  # fmt: skip
    content = read_dataset(path, options).content
    if isinstance(content, Items):
        return Matrix(all_pairs(content.metric, content.values), content.labels)
    return content


def read_dataset(
    path: str | os.PathLike[str],
    options: ReadingOptions,
    has_heading: Callable[[list[str]], bool] = lambda _: False,
) -> Dataset:
    """``has_heading`` tells whether a list of strings starts with one, and not with an item."""
    with reporting(path):
        document = Document(Source(Path(path)))
        if is_parquet(document, options):
            found = parse_object(document.frame(count_threads(options.n_jobs)), options)
            return dataset_of(found, options, f"{path} as Parquet")
        entry = choose_format(document, options)
        found = entry.parse(document, options)
        if isinstance(found, RawItems) and entry.name == "strings":
            if len(found.values) > 1 and has_heading(found.values):
                heading = found.values.pop(0)
                found = replace(found, details=f"under {heading!r}", reading={"column": heading})
            if options.format is not None:
                found.reading["format"] = entry.name
        elif isinstance(found, RawMatrix) and options.labels is None:
            found = labels_beside(Path(path), found)
        return dataset_of(found, options, f"{path} as {entry.describe(found)}")


def as_dataset(data: Any, options: ReadingOptions) -> Dataset:
    if options.format is not None:
        raise InputError("format says how to read a file. Leave it out, or pass a path.")
    with reporting():
        return dataset_of(parse_object(data, options), options, f"the {type(data).__name__}")


def is_parquet(document: Document, options: ReadingOptions) -> bool:
    return document.container == "parquet" and options.format not in ("xlsx", "qza")


def dataset_of(found: Parsed, options: ReadingOptions, what: str) -> Dataset:
    refuse_idle_options(found, options)
    found = with_labels(found, options)
    labels = labels_of(
        found, options.metric is None or options.metric_name in set(STRING_METRICS) - {"hamming"}
    )
    if len(labels) < 2:
        raise InputError("A map needs two items or more. Check whether the data is truncated.")
    weights = found.weights if isinstance(found, RawItems) else None
    if options.weights is not None and not names_a_column(options.weights):
        weights = as_weights(labelled_weights(options.weights, labels), len(labels))
    if isinstance(found, RawItems):
        say_how(what, found, options, getattr(options.metric, "__name__", options.metric))
        return _of_items(found, labels, options, weights)
    # Only once the values are accepted is it true that they were read so.
    dataset = _of_matrix(with_gaps_for(found, options), options, weights)
    say_how(what, found, options, None)
    is_numbered = options.labels is None and labels == numbered(len(labels))
    return replace(dataset, notation=notation_of(options), is_numbered=is_numbered)


def _of_items(
    found: RawItems, labels: list[str], options: ReadingOptions, weights: Floats | None
) -> Dataset:
    notation = found.notation or notation_of(options)
    metric = choose_metric(
        options.metric, found.values, found.ignore_case, notation, options.proportions
    )
    if metric.schema is None:
        about = options.has_metadata or found.metadata is not None
        for name in options.those_given("proportions", *["na", "order", "dates"] * (not about)):
            raise InputError(
                f"The metric {metric.name} takes the items as they are. Leave out --{name}."
            )
    elif metric.schema.types and metric.columns:
        say(f"The features are {metric.schema.describe(metric.columns)}.")
    known = [*(metric.columns or ()), *(() if found.metadata is None else found.metadata)]
    if not options.has_metadata:
        refuse_unknown_order(notation, known)
    items = Items(metric.encode(found.values, notation), labels, metric)
    if options.metric is None and isinstance(items.values[0], str):
        warn_of_edit_distance(items.values, found.ignore_case)
    is_numbered = found.labels is None and not (metric.takes_strings or holds_strings(found.values))
    return Dataset(
        items,
        weights,
        found.metadata,
        found.reading,
        None,
        notation,
        is_numbered,
        found.keys,
        found.values,
    )


def refuse_unknown_order(notation: Notation, columns: list[str]) -> None:
    for name in notation.order.keys() - set(columns):
        raise InputError(
            f"--order: there is no column {name!r}. The columns are {listing(columns) or 'none'}."
        )


def with_gaps_for(found: RawMatrix, options: ReadingOptions) -> RawMatrix:
    """Where a matrix has one of the numbers that ``na`` names."""
    if not (codes := list(parse_numbers(options.na or (), ".").values())):
        return found
    values, labels = found.matrix.values, found.matrix.labels
    require_memory(2 * values.nbytes, "Applying --na", "Write NA in the file instead.")
    matrix = Matrix(np.where(np.isin(values, codes), np.nan, values), labels)
    return replace(found, matrix=matrix, usually_clean=False)


def say_how(what: str, found: Parsed, options: ReadingOptions, metric: object) -> None:
    if isinstance(found, RawItems):
        n_items, how = found.n_items, f"compared by {metric or 'levenshtein'}"
    elif options.similarity is None:
        n_items, how = len(found.matrix.labels), "with the values as dissimilarities"
    else:
        n_items, how = (
            len(found.matrix.labels),
            f"with similarities s as {options.similarity:g} - s",
        )
    count = f"{n_items:,} item{'s' * (n_items != 1)}"
    say(f"Read {what}{f' ({found.details})' * bool(found.details)}: {count}, {how}.")


def labels_of(found: Parsed, may_be_tokens: bool = False) -> list[str]:
    if isinstance(found, RawMatrix):
        return found.matrix.labels
    if (
        not found.labels
        and may_be_tokens
        and isinstance(found.values, list | tuple)
        and holds_tokens(found.values)
    ):
        return names_of_strings(found.values)
    return found.labels or (
        found.values if holds_strings(found.values) else numbered(found.n_items)
    )


def with_labels(found: Parsed, options: ReadingOptions) -> Parsed:
    if options.labels is None:
        return found
    own = found.matrix.labels if isinstance(found, RawMatrix) else found.labels
    labels = given_labels(options.labels, len(labels_of(found)), own)
    if isinstance(found, RawItems):
        return replace(found, labels=labels)
    return replace(found, matrix=Matrix(found.matrix.values, labels))


def refuse_idle_options(found: Parsed, options: ReadingOptions) -> None:
    """An option that had no effect means that the data is not what the user takes it for."""
    idle = options.those_given("pairs") if "pairs" not in found.reading else []
    if not (isinstance(found, RawItems) and found.of_table):
        idle += options.those_given("column", "id", "ignore")
        idle += options.those_given("transpose") * ("transpose" not in found.reading)
        idle += ["weights"] * names_a_column(options.weights)
    if isinstance(found, RawMatrix):
        idle, kind = idle + options.those_given("metric", "proportions"), "dissimilarities"
        idle += options.those_given("order", "dates") * (not options.has_metadata)
    else:
        idle += options.those_given("similarity", "symmetrize", "missing")
        kind = "strings" if holds_strings(found.values) else "items to compare"
    if idle:
        raise InputError(f"These are {kind}. Leave out {', '.join(f'--{n}' for n in idle)}.")


def _of_matrix(found: RawMatrix, options: ReadingOptions, weights: Floats | None) -> Dataset:
    matrix = found.matrix
    if found.usually_clean:
        refuse_duplicates(matrix.labels)
        # The compiled check spares a large matrix the slower search for what to repair.
        with suppress(InputError), Team(count_threads(options.n_jobs)) as team:
            if options.similarity is None:
                counts = np.ones(len(matrix.labels)) if weights is None else weights
                checked = check_matrix(np.asarray(matrix.values), counts, team)
                if not np.may_share_memory(checked.matrix, matrix.values):  # it was rounded to 0
                    matrix = Matrix(checked.matrix, matrix.labels)
                warn_of_zeros(matrix.values)
                return Dataset(matrix, weights, checked=checked)
        require_memory(matrix.values.nbytes, "Repairing the matrix", "Save a repaired one.")
        found = replace(found, matrix=Matrix(np.array(matrix.values, order="C"), matrix.labels))
    similarity = {} if options.similarity is None else {"similarity": options.similarity}
    return Dataset(clean(found, options), weights, reading=found.reading | similarity)
