"""Halve the wait of a first run: a second process compiles half of the kernels meanwhile."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from dsom._base.collector import collect_rarely
from dsom._base.team import Team, count_threads
from dsom._data.validation import read_only
from dsom._grid import Grid
from dsom._kernels.arrangement import anneal
from dsom._kernels.jit import awaits_compiling
from dsom._kernels.sums import Terms
from dsom._training.arrangement import Arranger, strain_of
from dsom._training.fast import FastSteps
from dsom._training.topology import Topology


@contextmanager
def compiling_ahead(n_jobs: int | None) -> Iterator[None]:
    """Whatever becomes of that process, the caller compiles what it does not find in the cache."""
    if count_threads(n_jobs) < 2 or not awaits_compiling(anneal):
        yield
        return
    quiet = subprocess.DEVNULL
    # -P, so that no file in the working directory can pass for a module.
    command = [sys.executable, "-P", "-m", __name__]
    settings = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=settings) as helper:
        try:
            yield
        finally:
            helper.kill()


def compile_second_halves() -> None:
    """For a float64 matrix: representation and annealing, while the caller is at assignment and
    swaps."""
    topology, team, units = Topology(Grid.hexagonal(2, 2)), Team(1), np.arange(4)
    matrix, shares, bonds = read_only(1 - np.eye(4)), np.full(4, 0.25), np.zeros((4, 4), np.float32)
    FastSteps(Terms(matrix, shares, True), topology, team).represent(units, units, shares > 0, 1.0)
    arranger = Arranger(topology, strain_of(topology.grid), bonds, bonds, shares)
    arranger.begin(np.random.default_rng(0), team)()


if __name__ == "__main__":
    collect_rarely()
    compile_second_halves()
