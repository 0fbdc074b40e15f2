"""Compile every kernel that the workflow's jobs will load."""

from dsom._median import VARIANTS
from dsom._methods import make_estimator
from dsom._study.cells import SMALL_MATRIX, warm_up


def compile_all() -> None:
    for variant in VARIANTS:
        warm_up(variant)
    for method in ("refined", "relational"):
        make_estimator(method, grid=(3, 3), n_iter=2, random_state=0).fit(SMALL_MATRIX)
