"""Shorten the command's first run: a second process compiles half of the kernels meanwhile."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np

from dsom._base.collector import collect_rarely
from dsom._base.team import Team, count_threads
from dsom._data.validation import read_only
from dsom._grid import Grid
from dsom._kernels.fast.verifying import reduce_stacks
from dsom._kernels.paper.sums import Terms
from dsom._kernels.refine.annealing import anneal
from dsom._kernels.runtime.jit import awaits_compiling
from dsom._measures.quality import dot_ranks
from dsom._training.embedding.forces import Neighbours, settle
from dsom._training.embedding.views import grid_view
from dsom._training.fast import FastSteps
from dsom._training.refine.annealing import Annealer, strain_of
from dsom._training.topology import Topology


@contextmanager
def compiling_ahead(method: str, n_jobs: int | None) -> Iterator[None]:
    """Whatever becomes of that process, the caller compiles what it does not find in the cache."""
    last_kernel = {"refined": anneal, "median": reduce_stacks}.get(method)
    with ExitStack() as stack:
        worthwhile = last_kernel and count_threads(n_jobs) > 1 and awaits_compiling(last_kernel)
        if worthwhile and _runs_in_plain_python():
            with suppress(OSError):
                stack.callback(stack.enter_context(_start()).kill)
        yield


def _runs_in_plain_python() -> bool:
    """In a frozen or embedding program, ``sys.executable`` would start that program again."""
    return not hasattr(sys, "frozen") and Path(sys.executable or "").name.startswith("python")


def _start() -> subprocess.Popen[bytes]:
    quiet = subprocess.DEVNULL
    # -P, so that no file in the working directory can pass for a module.
    command = [sys.executable, "-P", "-m", __name__]
    settings = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, filter(None, sys.path)))}
    return subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=settings)


def compile_later_kernels() -> None:
    """For a float64 matrix: representation, annealing and the items' places, while the caller
    is at assignment and swaps."""
    topology, team, units = Topology(Grid.hexagonal(2, 2)), Team(1), np.arange(4)
    matrix, shares, bonds = read_only(1 - np.eye(4)), np.full(4, 0.25), np.zeros((4, 4), np.float32)
    FastSteps(Terms(matrix, shares, True), topology, team).represent(units, units, shares > 0, 1.0)
    annealer = Annealer(topology, strain_of(topology.grid), bonds, bonds, shares)
    annealer.begin(np.random.default_rng(0), team)()
    view, nearest = grid_view(topology.grid), Neighbours(np.tile(units, (4, 1)), matrix == 0)
    places = settle(view, units, nearest, np.random.default_rng(0), team)
    dot_ranks(matrix, units, places, places, view, 1)


if __name__ == "__main__":
    collect_rarely()
    compile_later_kernels()
