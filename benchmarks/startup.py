"""Seconds for a whole process, imports included. Fits are of 3,000 items on 10×10 units."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import Row, median_seconds, short, timed, uniform, words


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}

        def python(*arguments: str) -> None:
            command = [sys.executable, *arguments]
            subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)

        def later(task: str, *arguments: str) -> Row:
            return {"Task": task, "Seconds": short(median_seconds(python, *arguments))}

        np.save(Path(folder, "d.npy"), uniform())
        fit = "-c", "import dsom, numpy; dsom.MedianSOM().fit(numpy.load('d.npy'))"
        yield {"Task": "First fit, which compiles", "Seconds": short(timed(python, *fit)[0])}
        yield later("Later fit", *fit)
        yield later("dsom --help", "-m", "dsom", "--help")
        np.save(Path(folder, "words.npy"), words())
        yield later("dsom map, 3,202 items", "-m", "dsom", "map", "words.npy", "--out", "map")

        np.savetxt(Path(folder, "d.csv"), uniform(5000), "%.6f", ",")
        yield later("Read a CSV of 5,000 items", "-c", "import dsom; dsom.read_matrix('d.csv')")
        letters = np.random.default_rng(0).integers(97, 123, (500_000, 9), np.uint8)
        Path(folder, "many.txt").write_bytes(b"\n".join(map(bytes, letters)))
        many = "-m", "dsom", "map", "many.txt", "--out", "map", "--sample", "5000"
        yield {
            "Task": "dsom map, 500,000 strings, --sample 5000",
            "Seconds": short(timed(python, *many)[0]),
        }
