"""NumPy's ``.npy`` and ``.npz``, scipy's sparse matrices, and arrays in memory."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dsom._base.errors import InputError
from dsom._base.messages import advice, blaming_the_file, listing
from dsom._base.types import Reals
from dsom._data.matrix import Matrix, numbered
from dsom._data.validation import as_numbers, as_square
from dsom._reading.options import ReadingOptions
from dsom._reading.parsed import Parsed, RawItems, RawMatrix, blank_matrix
from dsom._reading.text.document import Document

_DAMAGED = "is damaged or truncated, or holds Python objects. Save an array of numbers again."


def is_npy(document: Document, options: ReadingOptions) -> bool:
    return document.source.start.startswith(b"\x93NUMPY")


def is_npz(document: Document, options: ReadingOptions) -> bool:
    members = document.source.members
    return bool(members) and all(name.endswith(".npy") for name in members)


def parse_npy(document: Document, options: ReadingOptions) -> Parsed:
    return found_in_array(*load_array(document, options), options)


def parse_npz(document: Document, options: ReadingOptions) -> Parsed:
    if not is_npz(document, options):
        raise InputError("This is not an .npz file. Try without --format.")
    return parse_npy(document, options)


def load_array(document: Document, options: ReadingOptions) -> tuple[Any, list[str] | None]:
    """With any labels. A file is memory-mapped copy-on-write, so repairs never reach it."""
    if not is_npy(document, options) and not is_npz(document, options):
        raise InputError("This is not an .npy file. Try without --format.")
    if is_npz(document, options):
        return _load_archive(document)
    file = document.source.seekable()
    with blaming_the_file(f"This .npy file {_DAMAGED}"), warnings.catch_warnings(action="ignore"):
        try:
            array = np.load(file, "c" if isinstance(file, Path) else None, allow_pickle=False)
        except MemoryError:  # a header that promises more than there is
            raise ValueError from None
    return (array.tolist() if array.dtype.kind == "U" and array.ndim == 1 else _real(array)), None


def found_in_array(array: Any, labels: list[str] | None, options: ReadingOptions) -> Parsed:
    if isinstance(array, list) or options.metric is not None:
        if options.transpose and not isinstance(array, list):
            return RawItems(array.T, None, reading={"transpose": True})
        return RawItems(array, labels)
    if hasattr(array, "tocoo"):
        found = found_in_array(with_gaps(array), labels, options)
        return replace(found, details="sparse, so that a pair without an entry is absent")
    if array.ndim == 2 and array.shape[0] != array.shape[1] and array.size:
        cause = f"The array has shape {array.shape}, so it is no square matrix of dissimilarities."
        raise advice(
            f"{cause} To compare its rows as features,",
            metric="gower" if np.isnan(array[:1000]).any() else "euclidean",
        )
    array = array if array.dtype in (np.float32, np.float64) else as_numbers(array, "The array")
    square = as_square(array)
    values = array if array.ndim == 2 else square  # which keeps a memory map's type
    return RawMatrix(Matrix(values, labels or numbered(len(square))), usually_clean=True)


def with_gaps(sparse: Any) -> Reals:
    entries = sparse.tocoo(copy=True)
    entries.sum_duplicates()
    values = blank_matrix(*entries.shape)
    values[entries.row, entries.col] = entries.data
    return values


def _load_archive(document: Document) -> tuple[Any, list[str] | None]:
    """The one matrix, and the array of text that has a label for each of its rows."""
    names = [name.removesuffix(".npy") for name in document.source.members]
    if {"header", "prototypes"} <= set(names):
        raise InputError("This is a model. Place items on it with 'dsom predict'.")
    with blaming_the_file(f"This .npz file {_DAMAGED}"), warnings.catch_warnings(action="ignore"):
        if {"format", "shape", "data"} <= set(names):
            from scipy.sparse import load_npz

            sparse = load_npz(document.source.seekable())
            if hasattr(sparse, "check_format"):  # scipy's compiled code trusts the indices
                sparse.check_format()
            return sparse, None
        with np.load(document.source.seekable(), allow_pickle=False) as archive:
            arrays = {name: archive[name] for name in names}
    numeric = [name for name, array in arrays.items() if array.dtype.kind in "fiub" and array.ndim]
    found = [name for name in numeric if arrays[name].ndim == 2] or numeric
    if len(found) != 1:
        raise InputError(
            f"Of the arrays in this .npz file ({listing(names)}), {len(found)} could be the "
            f"matrix. Save the one to map with numpy.save."
        )
    array = _real(arrays.pop(found[0]))
    shape = (len(array if array.ndim == 2 else as_square(array)),)
    texts = [a.astype(str).tolist() for a in arrays.values() if _are_labels(a, shape)]
    return array, texts[0] if texts else None


def _are_labels(array: Any, shape: tuple[int]) -> bool:
    is_text = array.dtype.kind == "U" or (array.dtype.kind == "S" and array.tobytes().isascii())
    return is_text and array.shape == shape and len(set(array.tolist())) == len(array)


def _real(array: Any) -> Reals:
    if array.dtype.kind not in "fiub" or array.ndim == 0:
        raise InputError(f"This is no array of real numbers, but of {array.dtype}. Save float32.")
    return array
