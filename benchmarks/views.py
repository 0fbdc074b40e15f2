"""Items' own places on the eight labelled sets, beside the usual tools with their defaults, all on
the same matrix. An entry is recall / layout, the mean of seeds 0 to 2. New items are every fifth,
held out; accuracy is that of `infer`. It needs the folder `labelled` beside DSOM_SAMPLES."""

import os
import runpy
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from benchmarks.common import THREADS, Row
from dsom import make_map
from dsom._base.scaling import classical_scaling
from dsom._base.types import Floats, Reals

_SEEDS = range(3)


def measure() -> Iterator[Row]:
    if not (folder := os.environ.get("DSOM_SAMPLES")):
        return
    suite, every = runpy.run_path(str(Path(folder).parent / "labelled/suite.py")), []
    for name in suite["SETS"]:
        matrix, classes = suite["load"](name)
        with warnings.catch_warnings(action="ignore"):
            runs = [_scores(suite, matrix, classes, seed) for seed in _SEEDS]
        every.append({key: np.mean([run[key] for run in runs], axis=0) for key in runs[0]})
        yield {"Data": name} | _as_text(every[-1])
    means = {key: np.mean([s[key] for s in every if key in s], axis=0) for key in every[0]}
    yield {"Data": "Mean"} | _as_text(means, 3)


def peers(matrix: Reals, seed: int) -> dict[str, Floats]:
    """openTSNE starts from PCoA, which is its default for coordinates."""
    from openTSNE import TSNE, initialization
    from umap import UMAP

    pcoa = classical_scaling(matrix**2)
    start, perplexity = initialization.rescale(pcoa), min(30, (len(matrix) - 1) / 3)
    tsne = TSNE(
        metric="precomputed",
        initialization=start,
        perplexity=perplexity,
        n_jobs=THREADS,
        random_state=seed,
    )
    umap = UMAP(metric="precomputed", random_state=seed)
    return {
        "UMAP": umap.fit_transform(matrix),
        "openTSNE": np.array(tsne.fit(matrix)),
        "PCoA": pcoa,
    }


def _scores(suite: dict[str, Any], matrix: Reals, classes: Any, seed: int) -> dict[str, Any]:
    items = make_map(matrix, seed=seed, jobs=THREADS).items
    places = {
        f"{view.title()} view": items[[f"{view}_x", f"{view}_y"]] for view in ("grid", "free")
    }
    scores = {
        name: suite["place_measures"](matrix, at)
        for name, at in (places | peers(matrix, seed)).items()
    }
    old = np.arange(len(matrix)) % 5 != seed
    metadata, rows = None if classes is None else {"kind": classes[old]}, matrix[~old][:, old]
    result = make_map(matrix[old][:, old], seed=seed, jobs=THREADS, metadata=metadata)
    new = result.predict(rows, infer=None if classes is None else "kind")
    dots = KDTree(result.som.embedding_).query(new[["grid_x", "grid_y"]], 10)[1]
    scores["New items"] = [(np.take_along_axis(rows, dots, 1) <= np.sort(rows)[:, [9]]).mean()]
    if classes is not None:
        scores["Accuracy"] = [(new.kind.astype(str) == classes[~old]).mean()]
    return scores


def _as_text(scores: dict[str, Any], digits: int = 2) -> Row:
    return {name: " / ".join(f"{v:.{digits}f}" for v in values) for name, values in scores.items()}
