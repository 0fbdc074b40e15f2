"""Seconds for a whole process, imports included, taking turns with the first release. Medians of
three first runs, and of five others. Fits are of 3,000 items on 10×10 units."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.common import Row, short, uniform, word_list
from benchmarks.processes import python, sources

_FIT = "import dsom, numpy; dsom.MedianSOM(random_state=0).fit(numpy.load('d.npy'))"
_MAP = "-m", "dsom", "map", "words.txt", "--out", "map"


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        versions = sources(folder)
        np.save(folder / "d.npy", uniform())
        (folder / "words.txt").write_text("\n".join(word_list()))

        def race(task: str, caches: list[str], *arguments: str) -> Row:
            runs = [
                [
                    python(source, folder, *arguments, cache=cache).seconds
                    for source in versions.values()
                ]
                for cache in caches
            ]
            now, then = map(median, zip(*runs, strict=True))
            return {
                "Task": task,
                "Now": short(now),
                "Released": short(then),
                "Ratio": f"{now / then:.2f}",
            }

        yield race("dsom --help", ["help"] * 5, "-m", "dsom", "--help")
        yield race("The first fit, which compiles", ["fit", "fit2", "fit3"], "-c", _FIT)
        yield race("A later fit", ["fit"] * 5, "-c", _FIT)
        yield race("dsom map on the words, first run", ["map", "map2", "map3"], *_MAP)
        yield race("The same, later runs", ["map"] * 5, *_MAP)
