"""Seconds to read 3,000 items, taking turns with pandas.read_csv; medians of seven. Then the peak
memory of a process that reads 20,000 (Linux)."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import Row, short, timed, uniform
from benchmarks.processes import CHECKOUT, python
from dsom import read_matrix

_PEAK = """
import dsom, pathlib
size = dsom.read_matrix("large.csv").values.nbytes
status = pathlib.Path("/proc/self/status").read_text()
print(1024 * int(status.split("VmHWM:")[1].split()[0]) / size)
"""


def measure() -> Iterator[Row]:
    matrix = uniform().round(6)
    names = np.array([f"item{number}" for number in range(len(matrix))])
    first, second = np.triu_indices(len(matrix), 1)
    pairs = pd.DataFrame({"a": names[first], "b": names[second], "distance": matrix[first, second]})
    with tempfile.TemporaryDirectory() as folder:
        square, listed = Path(folder, "matrix.csv"), Path(folder, "pairs.csv")
        pd.DataFrame(matrix, names, names).to_csv(square)
        pairs.to_csv(listed, index=False)
        for name, path in (("A CSV matrix", square), ("Its 4.5 million pairs", listed)):
            np.testing.assert_array_equal(read_matrix(path).values, matrix)
            runs = [[timed(read, path)[0] for read in (read_matrix, pd.read_csv)] for _ in range(7)]
            ours, theirs = np.median(runs, axis=0)
            yield {
                "File": name,
                "dsom": short(ours),
                "pandas": short(theirs),
                "Ratio": f"{ours / theirs:.2f}",
            }
        yield _large_matrix(Path(folder), 20_000)


def _large_matrix(folder: Path, n_items: int) -> Row:
    """Of points on a line, whose rows are quick to write."""
    gaps = [f"{abs(gap) / n_items:.5f}" for gap in range(-n_items, n_items)]
    with (folder / "large.csv").open("w") as file:
        print("", *(f"item{item}" for item in range(n_items)), sep=",", file=file)
        for item in range(n_items):
            file.write(f"item{item},{','.join(gaps[n_items - item : 2 * n_items - item])}\n")
    cost = python(CHECKOUT / "src", folder, "-c", _PEAK)
    return {
        "File": f"A CSV matrix of {n_items:,}",
        "dsom": short(cost.seconds),
        "Peak / matrix": f"{float(cost.output):.2f}",
    }
