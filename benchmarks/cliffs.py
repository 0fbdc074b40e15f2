"""Seconds on awkward grids and data: `fast` is the median of three, `bb_memo` one run."""

from collections.abc import Iterator

import numpy as np

from benchmarks.common import THREADS, Row, median_seconds, short, timed, uniform, words
from dsom import Grid, MedianSOM
from dsom._base.types import Reals


def measure() -> Iterator[Row]:
    plane, rng = uniform(), np.random.default_rng(0)
    tree = Grid.from_edges((child, (child - 1) // 3) for child in range(1, 400))
    yield _compare("uniform, 20×20 by hops", plane, Grid.hexagonal(20, 20, distance="graph"))
    yield _compare("words, 20×20 by hops", words(), Grid.hexagonal(20, 20, distance="graph"))
    yield _compare("uniform, 20×20 torus", plane, Grid.hexagonal(20, 20, toroidal=True))
    yield _compare("uniform, tree of 400", plane, tree)
    yield _compare("uniform, 40×40, MDS start", plane, Grid.hexagonal(40, 40), "mds")

    grid, copies = Grid.hexagonal(15, 15), rng.integers(0, 300, 3000)
    yield _compare("uniform rounded to 5 values, 15×15", np.ceil(2 * plane), grid)
    yield _compare("300 items ten times over, 15×15", plane[np.ix_(copies, copies)], grid)
    yield _compare("all entries equal, 15×15", 1 - np.eye(3000), grid)
    unrelated = np.triu(rng.random(plane.shape) < 0.01, 1)
    yield _compare(
        "1 % of entries 1e12, 15×15", np.where(unrelated | unrelated.T, 1e12, plane), grid
    )


def _compare(name: str, matrix: Reals, grid: Grid, init: str = "random") -> Row:
    fast, paper = (
        MedianSOM(grid, variant, init=init, n_jobs=THREADS, random_state=0)
        for variant in ("fast", "bb_memo")
    )
    for variant in ("fast", "bb_memo"):
        MedianSOM((3, 3), variant, n_iter=2).fit(matrix)
    quick, slow = median_seconds(fast.fit, matrix), timed(paper.fit, matrix)[0]
    np.testing.assert_array_equal(fast.prototypes_, paper.prototypes_)
    return {
        "Case": name,
        "Units used": str(len(set(fast.labels_))),
        "fast": short(quick),
        "bb_memo": short(slow),
        "Ratio": f"{slow / quick:.0f}",
    }
