"""Maps without a matrix, on 20×20 units; one run each. The words are Debian's `wamerican-insane`
and `wpolish`."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from benchmarks.common import THREADS, Row, short, timed
from benchmarks.processes import python, sources
from dsom import MedianSOM, quality
from dsom._base.types import Reals
from dsom._data.comparing import all_pairs
from dsom._data.metrics.strings import StringMetric

_LISTS = Path("/usr/share/dict")


def measure() -> Iterator[Row]:
    yield from _commands()
    english = np.array((_LISTS / "american-english-insane").read_text("utf-8").split(), object)
    yield from _against_onebatch(english)
    yield from _against_the_matrix(np.random.default_rng(0).choice(english, 30_000, replace=False))


def _som(**settings: Any) -> MedianSOM:
    return MedianSOM((20, 20), refine=True, n_jobs=THREADS, random_state=0, **settings)


def _edits(rows: Any, columns: Any, n_jobs: int | None = None) -> Reals:
    scorer = Levenshtein.normalized_distance
    return cdist(rows.tolist(), columns.tolist(), scorer=scorer, dtype=np.float32, workers=THREADS)


def _against_onebatch(words: np.ndarray) -> Iterator[Row]:
    from onebatch import OneBatchPAM

    _som(metric="levenshtein", effort=0.01).fit(words[:21_000])  # compiles
    peer = OneBatchPAM(400, distance=_edits, random_state=0)
    contenders = {"OneBatchPAM": peer, "dsom": _som(metric="levenshtein")}
    contenders |= {f"dsom, effort {e}": _som(metric="levenshtein", effort=e) for e in (0.1, 4)}
    for name, contender in contenders.items():
        seconds, _ = timed(contender.fit, words)
        medoids = words[peer.medoid_indices_ if contender is peer else contender.prototypes_]
        nearest = [_edits(run, medoids).min(axis=1) for run in np.array_split(words, 20)]
        error = np.concatenate(nearest).mean(dtype=np.float64)
        yield {
            "Case": f"{len(words):,} words, {name}",
            "Seconds": short(seconds),
            "Error": f"{error:.4f}",
        }


def _against_the_matrix(words: np.ndarray) -> Iterator[Row]:
    matrix = all_pairs(StringMetric(), words)
    for name, som, data in (
        ("no matrix", _som(metric="levenshtein"), words),
        ("whole matrix", _som(), matrix),
    ):
        som.fit(data)
        yield {
            "Case": f"{len(words):,} words, {name}",
            "Error": f"{quality.quantization_error(som, matrix):.4f}",
            "Hits": f"{quality.neighbour_hits(som, matrix):.3f}",
            "Layout": f"{quality.layout(som, matrix):.3f}",
        }


def _commands() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder, rng = Path(name), np.random.default_rng(0)
        versions, polish = sources(folder), (_LISTS / "polish").read_bytes().splitlines(True)
        for count, file in ((21_000, "few.txt"), (10**6, "million.txt")):
            rows = np.sort(rng.choice(len(polish), count, replace=False))
            (folder / file).write_bytes(b"".join(polish[row] for row in rows))
        del polish
        features = (
            rng.normal(size=(10**6, 10))
            + 3 * rng.normal(size=(30, 10))[rng.integers(30, size=10**6)]
        )
        pd.DataFrame(features, columns=list("abcdefghij")).to_csv(
            folder / "rows.csv", index=False, float_format="%.4f"
        )

        def run(case: str, version: str, *arguments: str) -> Row:
            command = "-m", "dsom", "map", "--out", "map", "--grid", "20x20", *arguments
            cost = python(versions[version], folder, *command)
            summary = json.loads((folder / "map/summary.json").read_text())
            return {
                "Case": case,
                "Seconds": short(cost.seconds),
                "Error": f"{summary['quantization_error']:.4f}" if version == "now" else "",
                "Peak, MB": short(cost.megabytes),
                "Model, MB": short((folder / "map/model.npz").stat().st_size / 1e6),
            }

        run("compiles", "now", "few.txt")
        run("compiles", "released", "few.txt", "--sample", "1000")
        yield run(
            "A million words, released, --sample 5000",
            "released",
            "million.txt",
            "--sample",
            "5000",
        )
        yield run("A million words", "now", "million.txt")
        yield run("4.3 million words", "now", str(_LISTS / "polish"))
        yield run("A million rows of 10 features", "now", "rows.csv", "--metric", "euclidean")
