"""Rows of features that are mostly 0, which are never made dense."""

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from dsom._base.errors import InputError
from dsom._base.resources import require_memory
from dsom._base.team import Team, count_threads
from dsom._base.types import Floats, Reals
from dsom._data.batches import Batch, as_objects, spread_sample
from dsom._data.column_types import Notation
from dsom._data.metrics import tables
from dsom._data.metrics.base import Comparison, Metric
from dsom._data.metrics.dense import KINDS
from dsom._data.metrics.strings import lengths_of, offsets_of
from dsom._kernels.metrics.differences import BRAY_CURTIS, CITYBLOCK, HALF, ROOT, sparse_block

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# On rows of 0 and 1, Dice's distance is Bray and Curtis's, and Jaccard's follows from it.
SPARSE_KINDS = {name: KINDS[name] for name in KINDS if name not in ("seuclidean", "correlation")}
SPARSE_KINDS |= {"dice": BRAY_CURTIS, "jaccard": BRAY_CURTIS}


def is_sparse(items: Any) -> bool:
    return hasattr(items, "tocsr")


def as_dense(items: Any, metric: object) -> Any:
    """Among features, unlike among dissimilarities, what a sparse matrix lacks is 0."""
    if not is_sparse(items):
        return items
    remedy = f"These metrics keep it sparse: {', '.join(SPARSE_KINDS)}."
    require_memory(
        16 * items.shape[0] * items.shape[1], f"Making the matrix dense for {metric}", remedy
    )
    return items.toarray()


@dataclass(frozen=True)
class SparseMetric(Metric):
    """An item is the bytes of its entries, each a feature's number and a value."""

    name: str
    width: int
    dtype: str
    proportions: bool = False

    @classmethod
    def learn(cls, name: str, items: Any, proportions: bool) -> Self:
        return cls(
            name, items.shape[1], "float32" if items.dtype == np.float32 else "float64", proportions
        )

    def encode(self, items: Any, notation: Notation | None = None) -> Batch:
        matrix = self._checked(items)
        entries = np.empty(matrix.nnz, self._entry)
        entries["feature"], entries["value"] = matrix.indices, matrix.data
        return as_objects([entries[a:b].tobytes() for a, b in pairwise(matrix.indptr.tolist())])

    def _checked(self, items: Any) -> "csr_array":
        from scipy.sparse import csr_array

        if not is_sparse(items):
            items = tables.as_floats(tables.as_table(items, None, self.width))
        if items.shape[1:] != (self.width,) or items.dtype.kind not in "biuf":
            raise InputError(
                f"Expected real numbers in {self.width:,} columns, as in training; got "
                f"{items.dtype} in shape {items.shape}."
            )
        matrix, name = csr_array(items, dtype=self.dtype, copy=True), self.name
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        takes_amounts = self.proportions or name in ("braycurtis", "hellinger")
        faults = {
            "missing, infinite or too large": ~(np.abs(matrix.data.astype(float)) < 1e150),
            "negative, and so no amount": (matrix.data < 0) & takes_amounts,
            "neither 0 nor 1, as dice needs": (matrix.data != 1) & (name == "dice"),
        }
        for fault, wrong in faults.items():
            for entry in np.flatnonzero(wrong)[:1]:
                row, column = (
                    np.searchsorted(matrix.indptr, entry, "right"),
                    matrix.indices[entry] + 1,
                )
                raise InputError(
                    f"In row {row}, column {column} (counting from 1) is {fault}. "
                    f"Replace it, or choose another metric."
                )
        if self.proportions or name in ("cosine", "hellinger"):
            for row in np.flatnonzero(np.diff(matrix.indptr) == 0)[:1]:
                raise InputError(
                    f"In row {row + 1} (counting from 1), all features are zero, so {name} is "
                    f"undefined. Drop the row, or use another metric, like euclidean."
                )
        return matrix

    @property
    def _entry(self) -> np.dtype:
        return np.dtype([("feature", "<u4"), ("value", np.dtype(self.dtype).newbyteorder("<"))])

    def _rows(self, batch: Batch) -> tuple["csr_array", Floats]:
        """As they are compared, and each one's sum against a row of zeros."""
        from scipy.sparse import csr_array

        entries = np.frombuffer(b"".join(batch.tolist()), self._entry)
        lengths = lengths_of(batch) // self._entry.itemsize
        values, owners = (
            entries["value"].astype(np.float64),
            np.repeat(np.arange(len(batch)), lengths),
        )
        if self.proportions or self.name == "hellinger":
            values /= np.bincount(owners, values)[owners]
        if self.name == "cosine":
            values /= np.sqrt(np.bincount(owners, values**2))[owners]
        values = np.sqrt(values) if self.name == "hellinger" else values
        values = np.ones(len(values)) if self.name == "jaccard" else values
        rows = csr_array(
            (values, entries["feature"], offsets_of(lengths)), (len(batch), self.width)
        )
        rows.check_format()  # a model file may be damaged, and kernels trust the numbers
        return rows, self._sums(rows)

    def _sums(self, rows: "csr_array") -> Floats:
        terms = np.abs(rows.data) ** (2 if SPARSE_KINDS[self.name] < CITYBLOCK else 1)
        owners = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
        return np.bincount(owners, terms, rows.shape[0]).astype(np.float64)

    def between(self, rows: Batch, columns: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        return self.against(columns)(rows, dtype, n_jobs)

    def against(self, columns: Batch) -> Comparison:
        (others, other_totals), kind = self._rows(columns), SPARSE_KINDS[self.name]
        by_feature = _arrays(others.tocsc())

        def compare(batch: Batch, dtype: Any, n_jobs: int | None) -> Reals:
            (rows, totals), found = self._rows(batch), np.empty((len(batch), len(columns)), dtype)
            arguments = _arrays(rows), totals, by_feature, other_totals, kind, found
            cost = len(columns) * (2 + rows.nnz * others.nnz / max(1, found.size) / self.width)
            with Team(count_threads(n_jobs)) as team:
                team.run(sparse_block, len(batch), cost, *arguments)
            if found.min(initial=0) < 0:
                i, k = np.divmod(np.flatnonzero(found < 0), len(columns))
                found[i, k] = 0
                i, k = (ends[batch[i] != columns[k]] for ends in (i, k))
                sums = self._sums(rows[i] - others[k])
                divisors = (
                    totals[i] + other_totals[k] if kind == BRAY_CURTIS else 1 + (kind == HALF)
                )
                found[i, k] = np.sqrt(sums) if kind == ROOT else sums / divisors
            return 2 * found / (1 + found) if self.name == "jaccard" else found

        return compare

    def seconds_per_pair(self, batch: Batch) -> float:
        return 3e-9 + 1e-11 * float(lengths_of(spread_sample(batch, 1000)).mean())

    @property
    def is_single(self) -> bool:
        return self.dtype == "float32"


def _arrays(matrix: Any) -> tuple[Any, Any, Any]:
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data
