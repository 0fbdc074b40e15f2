"""What the workflow's jobs for a user's map will need, from one reading of the file."""

import re
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

from dsom._base.resources import training_bytes
from dsom._data.batches import spread_sample
from dsom._data.comparing import precision
from dsom._data.dataset import Items
from dsom._data.matrix import Matrix
from dsom._model.embedding import MOST_SETTLED
from dsom._model.training_set import TrainingSet
from dsom._pipeline.inputs import load_metadata
from dsom._training.refine.sampling import sizes_for
from dsom._workflow.jobs import prepare

# In bytes, from measured peaks: numba with its kernels; a run of distances with its copies;
# matplotlib with a picture; an item's rows in the tables and on the page; a field of metadata.
_KERNELS, _RUN, _PICTURES, _ROW, _FIELD = 80e6, 50e6, 80e6, 500, 60
# Python with its libraries; a row that is being placed; one that settles among its neighbours.
_IMPORTS, _PLACED, _SETTLED = 200e6, 150, 1500
_MARGIN = 1.25
_PAIRS_TO_MEASURE = 2e8  # at most, on held-out items


class _Work(NamedTuple):
    n_bytes: float  # beside the data
    n_items: int  # whose N² or NM terms take the time
    n_pairs: float  # for the metric to compare


def size_jobs(entry: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """For each step: the memory, the items and units that the job works on,
    and the seconds that one thread would spend on the metric."""
    part, params, options = prepare(entry)
    n_fields = load_metadata(options, part.dataset).given.size
    content, n_rows = part.dataset.content, len(part.dataset.labels)
    n_units = params.grid.n_units
    per_pair = 0.0
    if isinstance(content, Items):
        per_pair = content.metric.seconds_per_pair(content.values[part.copies.firsts[:1000]])
    # A mapped file is resident only as far as this job was allowed.
    resident, peak = _resident_bytes()
    held = max(resident, content.values.nbytes) + _KERNELS + _RUN

    def needs(work: _Work) -> dict[str, Any]:
        return {
            "mem_mb": round(_MARGIN * max(peak, held + work.n_bytes) / 1e6),
            "n_items": work.n_items,
            "n_units": n_units,
            "comparing_seconds": per_pair * work.n_pairs,
        }

    placing = n_rows * (len(part.chosen) if options.method == "relational" else n_units)
    measuring = _measuring(part)
    tables = _PICTURES + _SETTLED * min(n_rows, MOST_SETTLED) + _ROW * n_rows + _FIELD * n_fields
    return {
        "train": needs(_training(part, n_units, options.effort)),
        "split": needs(_Work(0, 0, 0)),
        # Its jobs share out the data, of which each holds its part twice, and where it lands.
        "place": needs(_Work(0, 0, placing))
        | {
            "mem_mb": round(_MARGIN * (_IMPORTS + _KERNELS + 2 * _RUN + 100 * n_units**2) / 1e6),
            "shared_mb": round(_MARGIN * (2 * _data_bytes(content) + _PLACED * n_rows) / 1e6),
        },
        "write": needs(
            _Work(measuring.n_bytes + tables, measuring.n_items, measuring.n_pairs + placing)
        ),
    }


def _data_bytes(content: Matrix | Items) -> float:
    values = content.values
    some = spread_sample(values, 1000) if values.dtype == object else values[:0]
    return values.nbytes + len(values) * sum(map(sys.getsizeof, some)) / max(1, len(some))


def _training(part: TrainingSet, n_units: int, effort: float) -> _Work:
    if part.streams:
        share = getattr(getattr(part.dataset.content, "metric", None), "effort_share", 1)
        sizes = sizes_for(len(part.chosen), n_units, effort, share)
        n_bytes = 8 * sizes.initial**2 + 12 * sizes.evaluated * n_units
        return _Work(n_bytes, sizes.evaluated, sizes.n_pairs(n_units))
    matrix = _matrix(part)
    return matrix._replace(n_bytes=matrix.n_bytes + training_bytes(matrix.n_items, n_units))


def _measuring(part: TrainingSet) -> _Work:
    return _Work(0, 0, _PAIRS_TO_MEASURE) if part.streams or part.is_a_sample else _matrix(part)


def _matrix(part: TrainingSet) -> _Work:
    n_items = len(part.chosen)
    if not isinstance(part.dataset.content, Items):
        return _Work(0, n_items, 0)
    return _Work(
        np.dtype(precision(part.dataset.content.metric, n_items)).itemsize * n_items**2,
        n_items,
        n_items**2 / 2,
    )


def _resident_bytes() -> tuple[float, float]:
    """Now, and at most so far. ``getrusage`` would count the peak of the parent process too."""
    now, status = psutil.Process().memory_info().rss, Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return now, 1024 * int(peak[1]) if peak else now
