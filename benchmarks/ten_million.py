"""`dsom map` on rows of 64 float32 features, from the file to the page; one run each. Memory is the
peak beyond the pages of files, on Linux. It writes about 7 GB."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import Row, short
from benchmarks.processes import CHECKOUT, python

_WIDTH, _AT_A_TIME = 64, 10**6
_WATCHED = """
import re, sys, threading, time
from dsom._cli import main
peaks = []
def watch():
    while not time.sleep(0.05):
        peaks.append(int(re.search(r"RssAnon:\\s*(\\d+)", open("/proc/self/status").read())[1]))
threading.Thread(target=watch, daemon=True).start()
assert main(["map", sys.argv[1], "--metric", "euclidean", "--out", "map"]) == 0
print(max(peaks) * 1024 / 1e6)
"""


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for n_rows, file in (
            (30_000, "compiles.npy"),
            (10**6, "rows.npy"),
            (10**7, "rows.npy"),
            (10**7, "rows.parquet"),
        ):
            _write(folder / file, n_rows)
            cost = python(CHECKOUT / "src", folder, "-c", _WATCHED, file)
            (folder / file).unlink()
            if n_rows >= 10**6:
                megabytes = short(float(cost.output.split()[-1]))
                yield {
                    "Rows": f"{n_rows:,}",
                    "File": file,
                    "Seconds": short(cost.seconds),
                    "MB": megabytes,
                }


def _write(path: Path, n_rows: int) -> None:
    """Fifty round clusters."""
    import pyarrow
    from pyarrow import parquet

    rng, size = np.random.default_rng(0), min(n_rows, _AT_A_TIME)
    centres, names = (
        3 * rng.standard_normal((50, _WIDTH), np.float32),
        [f"f{k}" for k in range(_WIDTH)],
    )
    runs = (
        centres[rng.integers(50, size=size)] + rng.standard_normal((size, _WIDTH), np.float32)
        for _ in range(n_rows // size)
    )
    if path.suffix == ".npy":
        rows = np.lib.format.open_memmap(path, "w+", np.float32, (n_rows, _WIDTH))
        for number, run in enumerate(runs):
            rows[number * size : (number + 1) * size] = run
        return
    schema = pyarrow.schema([(name, pyarrow.float32()) for name in names])
    with parquet.ParquetWriter(path, schema, use_dictionary=False) as writer:
        for run in runs:
            writer.write_table(pyarrow.table(list(run.T.copy()), names))
