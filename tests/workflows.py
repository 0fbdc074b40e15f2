"""Run the workflow on a tiny configuration, in another directory."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from scipy.spatial.distance import cdist

CHECKOUT = Path(__file__).parents[1]
MAP = {"name": "mine", "input": "my data.csv", "seeds": [0, 1], "clusters": 2, "scatter": 2}
CONFIG = {
    "iterations": 6,
    "variants": ["partial_sums", "fast"],
    "naive_limit": 0,
    "cells": [{"dataset": "uniform-90", "grids": ["3x4"]}],
    "gas": [{"dataset": "uniform-90", "grids": ["3x4"]}],
    "word_map_grid": "3x3",
    "maps": [MAP],
}


def prepare(folder, **changes):
    folder.mkdir(exist_ok=True)
    (folder / "config.yaml").write_text(yaml.safe_dump(CONFIG | changes))
    points = np.random.default_rng(0).random((120, 8))
    pd.DataFrame(cdist(points, points)).to_csv(folder / "my data.csv")
    return folder


def snakemake(folder, *arguments, checkout=CHECKOUT, succeeds=True, under=()):
    command = [*under, sys.executable, "-m", "snakemake", "-s", checkout / "Snakefile", *arguments]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    result = subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    output = result.stdout + result.stderr
    assert (result.returncode == 0) == succeeds, output
    return output


def jobs_in(output):
    """The rule and the description of each job that Snakemake printed, targets aside."""
    pattern = r"^(?:local)?rule (?!\w*all:|\w*maps:)(\w+):\n((?: {4}.*\n)+)"
    return sorted(re.findall(pattern, output, re.MULTILINE))


def planned(folder, *arguments, **options):
    """The rule of each job that a run would start."""
    output = snakemake(folder, "--cores", "2", "--dry-run", *arguments, **options)
    return [rule for rule, _ in jobs_in(output)]
