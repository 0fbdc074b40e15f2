"""A Parquet file as a frame. A large block of features is never held in memory."""

import tempfile
from collections import defaultdict
from typing import Any

import numpy as np

MOST_CELLS_IN_MEMORY = 50_000_000
_CELLS_AT_A_TIME = 2**22


def read_parquet(file: Any, use_threads: bool) -> Any:
    """With its types and its index. ``file`` is pyarrow's."""
    import pandas as pd
    from pyarrow import default_memory_pool

    by_type, n_rows = defaultdict(list), file.metadata.num_rows
    index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
    names = [name for name in file.schema_arrow.names if name not in index]
    for field in file.schema_arrow:
        if field.type in ("float", "double") and field.name in names:
            by_type[field.type.to_pandas_dtype()].append(field.name)
    dtype = max(by_type, key=lambda kind: len(by_type[kind]), default=None)
    features = by_type[dtype]
    if n_rows * len(features) <= MOST_CELLS_IN_MEMORY or len(set(names)) < len(names):
        return file.read(use_threads=use_threads).to_pandas(use_threads=use_threads)
    block = pd.DataFrame(_spill(file, features, dtype, use_threads), columns=features, copy=False)
    others = [name for name in names if name not in features]
    rest = file.read(others, use_threads, use_pandas_metadata=True).to_pandas(
        use_threads=use_threads
    )
    block = block.set_axis(rest.index) if len(rest) == n_rows else block
    default_memory_pool().release_unused()
    for place, name in enumerate(others):
        block.insert(names.index(name), name, rest.iloc[:, place].array)
    return block


def _spill(file: Any, names: list[str], dtype: Any, use_threads: bool) -> np.ndarray:
    """These columns, row by row, in a temporary file that goes when the array does."""
    batches = file.iter_batches(
        1 + _CELLS_AT_A_TIME // len(names), columns=names, use_threads=use_threads
    )
    with tempfile.TemporaryFile() as spill:
        for batch in batches:
            columns = [batch.column(name).to_numpy(zero_copy_only=False) for name in names]
            spill.write(np.stack(columns, axis=1, dtype=dtype).data)
        spill.flush()
        return np.memmap(spill, dtype, "r", shape=(file.metadata.num_rows, len(names)))
