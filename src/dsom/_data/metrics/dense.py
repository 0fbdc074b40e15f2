"""The compiled path for many rows of features."""

from typing import Any

import numpy as np

from dsom._base.team import Team, count_threads
from dsom._base.types import Reals
from dsom._data.batches import Batch
from dsom._data.metrics.base import Comparison, run_kernel
from dsom._data.validation import read_only
from dsom._kernels.metrics import differences
from dsom._kernels.metrics.differences import BRAY_CURTIS, CITYBLOCK, HALF, ROOT, SQUARES

# Between rows of length 1, the cosine distance is half the squared Euclidean one.
KINDS = {
    **dict.fromkeys(["euclidean", "seuclidean", "minkowski", "hellinger"], ROOT),
    **dict.fromkeys(["cosine", "correlation"], HALF),
    **dict.fromkeys(["cityblock", "manhattan"], CITYBLOCK),
    "sqeuclidean": SQUARES,
    "braycurtis": BRAY_CURTIS,
}


def dense_comparison(name: str, columns: Batch) -> Comparison:
    kind, columns = KINDS[name], read_only(columns)
    known: list[Reals] = []

    def terms_of(batch: Batch, n_jobs: int | None) -> Reals:
        terms = np.repeat(np.array([[0], [1], [0]], batch.dtype), len(batch), axis=1)
        if kind in (HALF, BRAY_CURTIS):
            with Team(count_threads(n_jobs)) as team:
                arguments = batch, name == "correlation", terms
                team.run(differences.row_terms, len(batch), 8 * batch.shape[1], *arguments)
        terms[1] = terms[1] if kind == HALF else 1
        return terms

    def compare(rows: Batch, dtype: Any, n_jobs: int | None) -> Reals:
        if not known:
            known.append(terms_of(columns, n_jobs))
        shifts, scales, totals = terms_of(read_only(rows), n_jobs)
        rows = (rows - shifts[:, None]) * scales[:, None] if kind == HALF else rows
        shape, cost = (len(rows), len(columns)), 1 + columns[:1].nbytes / 64
        arguments = read_only(rows), totals, columns, known[0], kind
        return run_kernel(differences.difference_block, shape, dtype, cost, n_jobs, *arguments)

    return compare
