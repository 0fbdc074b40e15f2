"""Seconds to read 3,000 items, taking turns with pandas.read_csv; medians of seven."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import Row, short, timed, uniform
from dsom import read_matrix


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
