"""Items' own places on the eight labelled sets, beside the usual tools with their defaults, all
from the same matrix; means of seeds 0 to 2. Seconds leave out compiling. New items are every fifth,
held out; accuracy is that of `infer`. It needs the folder `labelled` beside DSOM_SAMPLES."""

import math
import os
import runpy
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import eigh
from scipy.spatial import KDTree

from benchmarks.common import THREADS, Row, timed
from dsom import make_map
from dsom._base.scaling import classical_scaling
from dsom._base.types import Floats, Reals

_SEEDS = range(3)
Places = dict[str, Floats]


def measure() -> Iterator[Row]:
    if not (folder := os.environ.get("DSOM_SAMPLES")):
        return
    suite, scores = runpy.run_path(str(Path(folder).parent / "labelled/suite.py")), []
    with warnings.catch_warnings(action="ignore"):
        for tool in TOOLS.values():
            tool(suite["load"]("proteins")[0], 0)
        for name in suite["SETS"]:
            matrix, classes = suite["load"](name)
            for seed in _SEEDS:
                scores += [(name, *score) for score in _scores(suite, matrix, classes, seed)]
    table = pd.DataFrame(scores, columns=["Data", "Measure", "Tool", "value"])
    means = table.pivot_table("value", ["Measure", "Tool"], "Data", sort=False)
    means["Mean"] = means.mean(axis=1)
    yield from means.map("{:.3f}".format, na_action="ignore").reset_index().to_dict("records")


def _dsom(matrix: Reals, seed: int) -> Places:
    items = make_map(matrix, seed=seed, jobs=THREADS).items
    return {
        f"dsom, {view} view": items[[f"{view}_x", f"{view}_y"]].to_numpy()
        for view in ("grid", "free")
    }


def _umap(matrix: Reals, seed: int) -> Places:
    """Without a seed, which would keep it to one thread."""
    from umap import UMAP

    return {"UMAP": UMAP(metric="precomputed", n_jobs=THREADS).fit_transform(matrix)}


def _tsne(matrix: Reals, seed: int) -> Places:
    """It starts from PCoA, which is its default for coordinates."""
    from openTSNE import TSNE, initialization

    tsne = TSNE(
        metric="precomputed",
        initialization=initialization.rescale(classical_scaling(matrix**2)),
        perplexity=min(30, (len(matrix) - 1) / 3),
        n_jobs=THREADS,
        random_state=seed,
    )
    return {"t-SNE": np.array(tsne.fit(matrix))}


def _minisom(matrix: Reals, seed: int) -> Places:
    """It needs coordinates, and gets 50 principal ones, a grid as large as ours and 20 epochs."""
    from minisom import MiniSom

    n_items, squares = len(matrix), matrix**2
    gram = (squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares.mean() - squares) / 2
    values, vectors = eigh(gram, subset_by_index=[n_items - 50, n_items - 1])
    points = vectors * np.sqrt(np.maximum(values, 0) / values.max() * n_items)
    side = round(math.sqrt(min(5 * math.sqrt(n_items), n_items / 8)))
    # Its default radius of one unit would order no grid of this size.
    som = MiniSom(side, side, 50, sigma=side / 4, random_seed=seed)
    som.pca_weights_init(points)
    som.train(points, 20 * n_items, random_order=True)
    return {"MiniSom": np.array(list(map(som.winner, points)), float)}


TOOLS: dict[str, Callable[[Reals, int], Places]] = {
    "dsom": _dsom,
    "UMAP": _umap,
    "t-SNE": _tsne,
    "PCoA": lambda matrix, seed: {"PCoA": classical_scaling(matrix**2)},
    "MiniSom": _minisom,
}


def _scores(
    suite: dict[str, Any], matrix: Reals, classes: Any, seed: int
) -> Iterator[tuple[str, str, float]]:
    for tool, run in TOOLS.items():
        seconds, places = timed(run, matrix, seed)
        yield "Seconds", tool, seconds
        for name, at in places.items():
            recall, layout = suite["place_measures"](matrix, at)
            yield from [("Recall", name, recall), ("Layout", name, layout)]
    old = np.arange(len(matrix)) % 5 != seed
    metadata, rows = None if classes is None else {"kind": classes[old]}, matrix[~old][:, old]
    result = make_map(matrix[old][:, old], seed=seed, jobs=THREADS, metadata=metadata)
    new = result.predict(rows, infer=None if classes is None else "kind")
    dots = KDTree(result.som.embedding_).query(new[["grid_x", "grid_y"]], 10)[1]
    near = np.take_along_axis(rows, dots, 1) <= np.sort(rows)[:, [9]]
    yield "Recall", "dsom, new items", near.mean()
    if classes is not None:
        yield "Accuracy", "dsom, new items", (new.kind.astype(str) == classes[~old]).mean()
