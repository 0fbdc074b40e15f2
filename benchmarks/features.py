"""Features, bits, genomes and sparse rows, each beside what its users would run otherwise. The two
take turns, compiled already; medians of three, or for all of Fashion-MNIST one run each in a
process of its own. It needs Debian's `dataset-fashion-mnist`."""

import gzip
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.metrics import pairwise_distances

from benchmarks.common import THREADS, Row, short, timed
from benchmarks.processes import CHECKOUT, python
from dsom import MedianSOM, make_map
from dsom._base.types import Reals
from dsom._data.metrics.choice import choose_metric

_FASHION = Path("/usr/share/datasets/fashion-mnist")
# Each is first run on fewer images, to compile it.
_WHOLE = """
import time, dsom
from benchmarks.features import fashion, fit_umap
images = fashion()
run = {}
run(images[:21_000])
start = time.perf_counter()
result = run(images)
seconds, summary = time.perf_counter() - start, getattr(result, "summary", dict())
print(seconds, *(summary.get(n, 0) for n in ("quantization_error", "grid_recall", "grid_layout")))
"""


def measure() -> Iterator[Row]:
    yield from _whole_fashion()
    rng, images = np.random.default_rng(0), fashion()[:20_000]
    yield _race(
        "Its first 20,000",
        "UMAP",
        lambda: make_map(images, metric="euclidean", jobs=THREADS),
        lambda: fit_umap(images),
    )
    vectors = (
        rng.normal(size=(10_000, 768)) + rng.normal(size=(40, 768))[rng.integers(40, size=10_000)]
    )
    yield _against_scikit_learn("10,000 × 768 float32, cosine", vectors.astype(np.float32))
    yield _fingerprints(rng)
    yield _genomes(rng)
    cells = np.repeat(np.arange(10_000), 50), (100_000 ** rng.random(500_000)).astype(int) - 1
    counts = sparse.csr_array((rng.random(500_000), cells), shape=(10_000, 100_000))
    yield _against_scikit_learn("Sparse 10,000 × 100,000, cosine", counts)
    for name in ("cityblock", "braycurtis", "gower"):
        yield _distances_alone(name, rng.random((4000, 200)))


def fashion() -> Reals:
    parts = (
        gzip.decompress((_FASHION / f"{n}-images-idx3-ubyte.gz").read_bytes())
        for n in ("train", "t10k")
    )
    pixels = np.concatenate([np.frombuffer(part, np.uint8, offset=16) for part in parts])
    return pixels.reshape(-1, 784).astype(np.float32)


def fit_umap(images: Reals) -> Any:
    from umap import UMAP

    with warnings.catch_warnings(action="ignore"):
        return UMAP(n_jobs=THREADS).fit_transform(images)


def _whole_fashion() -> Iterator[Row]:
    runs = f"lambda x: dsom.make_map(x, metric='euclidean', jobs={THREADS})", "fit_umap"
    with tempfile.TemporaryDirectory() as folder:
        source = f"import sys; sys.path.append({str(CHECKOUT)!r})"
        ours, theirs = (
            python(CHECKOUT / "src", Path(folder), "-c", source + _WHOLE.format(run))
            for run in runs
        )
    (seconds, error, recall, layout), (other, *_) = (
        map(float, cost.output.splitlines()[-1].split()) for cost in (ours, theirs)
    )
    yield _row("Fashion-MNIST, make_map", "UMAP", seconds, other) | {
        "Also": f"{ours.megabytes:,.0f} MB against {theirs.megabytes:,.0f}; error {error:,.0f}; "
        f"grid view {recall:.2f} / {layout:.2f}"
    }


def _fit(data: Any, metric: str = "precomputed") -> MedianSOM:
    return MedianSOM((8, 8), refine=True, metric=metric, n_jobs=THREADS, random_state=0).fit(data)


def _against_scikit_learn(case: str, data: Any) -> Row:
    return _race(
        case, "scikit-learn's matrix, then our fit",
        lambda: _fit(data, "cosine"), lambda: _fit(pairwise_distances(data, metric="cosine")),
    )  # fmt: skip


def _fingerprints(rng: np.random.Generator) -> Row:
    from rdkit import DataStructs

    bits = (rng.random((40, 2048)) < 0.02)[rng.integers(40, size=4000)] | (
        rng.random((4000, 2048)) < 0.01
    )
    prints = [DataStructs.CreateFromBitString("".join(map(str, row))) for row in bits.astype(int)]
    return _race(
        "4,000 × 2,048 bits, jaccard", "RDKit's bulk Tanimoto alone", lambda: _fit(bits, "jaccard"),
        lambda: [DataStructs.BulkTanimotoSimilarity(one, prints) for one in prints],
    )  # fmt: skip


def _genomes(rng: np.random.Generator) -> Row:
    """`hamming` on strings is rapidfuzz's, as in release 0.2.0."""
    bases = np.tile(rng.integers(4, size=30_000, dtype=np.uint8), (2000, 1))
    bases[rng.random(bases.shape, np.float32) < 0.002] = 1
    genomes = [row.tobytes().decode() for row in np.frombuffer(b"ACGT", np.uint8)[bases]]
    return _race(
        "2,000 genomes of 30 kb, p_distance", "our fit by hamming",
        lambda: _fit(genomes, "p_distance"), lambda: _fit(genomes, "hamming"),
    )  # fmt: skip


def _distances_alone(name: str, table: Reals) -> Row:
    metric = choose_metric(name, table)
    batch, plain = metric.encode(table), metric.as_released()
    return _race(
        f"4,000 × 200 float64, {name}, distances alone", "dividing" if name == "gower" else "scipy",
        lambda: metric.between(batch, batch, np.float64, THREADS),
        lambda: plain.between(batch, batch, np.float64, THREADS),
    )  # fmt: skip


def _race(case: str, peer: str, ours: Callable[[], Any], theirs: Callable[[], Any]) -> Row:
    turns = [[timed(run)[0] for run in (ours, theirs)] for _ in range(4)]
    return _row(case, peer, *np.median(turns[1:], axis=0))


def _row(case: str, peer: str, ours: float, theirs: float) -> Row:
    return {
        "Case": case,
        "Seconds": short(ours),
        "Beside": peer,
        "Its seconds": short(theirs),
        "Ratio": f"{ours / theirs:.2f}",
    }
