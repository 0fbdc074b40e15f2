"""Compile the kernels that the workflow's jobs will load."""

from dsom._methods import make_estimator
from dsom._study.cells import SMALL_MATRIX, warm_up
from dsom._training.variants import PAPER_VARIANTS

_VARIANTS = {"paper": list(PAPER_VARIANTS), "fast": ["fast"], "seeds": ["fast"]}


def compile_family(family: str) -> None:
    """``family`` is "paper" for all its variants, "fast", "seeds" for their search, or a method."""
    if variants := _VARIANTS.get(family):
        for variant in variants:
            warm_up(variant)
    else:
        make_estimator(family, grid=(3, 3), n_iter=2, n_jobs=1, random_state=0).fit(SMALL_MATRIX)
