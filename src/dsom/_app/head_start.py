"""Halve the wait of a first run: a second process compiles the later kernels meanwhile."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from dsom._base.team import Team, count_threads
from dsom._data.validation import read_only
from dsom._grid import Grid
from dsom._kernels.arrangement import anneal, count_bonds
from dsom._kernels.jit import awaits_compiling
from dsom._kernels.swaps import Bargain, Medoids, find_backups, try_swaps
from dsom._training.arrangement import Arranger, strain_of
from dsom._training.classes import class_pairs
from dsom._training.links import link, nearest_others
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


def compile_refinement() -> None:
    """For a float64 matrix, in the order in which they are needed, and without training."""
    grid, team, units = Grid.hexagonal(2, 2), Team(1), np.arange(4)
    matrix, shares, strain = read_only(1 - np.eye(4)), np.full(4, 0.25), strain_of(grid)
    links, bonds = link(nearest_others(matrix, team), shares, strain), np.zeros((4, 4), np.float32)
    count_bonds(units, links, bonds)
    medoids = Medoids(units, units, 0 * units, 0 * shares, 0 * shares, shares, np.zeros(2))
    find_backups(0, 4, matrix, medoids)
    try_swaps(0, 4, matrix, units, medoids, Bargain(links, 0.0, 0.0))
    class_pairs(matrix, units, shares, 4, team)
    next(Arranger(Topology(grid), strain, bonds, bonds, shares).attempts(np.random.default_rng(0)))


if __name__ == "__main__":
    compile_refinement()
