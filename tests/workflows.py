"""Run the workflow on a tiny configuration, in another directory."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml
from helpers import plane

CHECKOUT = Path(__file__).parents[1]
CONFIG = {
    "iterations": 6,
    "variants": ["partial_sums", "fast"],
    "naive_limit": 0,
    "cells": [{"dataset": "uniform-90", "grids": ["3x4"]}],
    "word_map_grid": "3x3",
    "maps": [{"name": "mine", "input": "my data.csv", "seeds": [0, 1, 2], "clusters": 2}],
}


def prepare(folder):
    folder.mkdir(exist_ok=True)
    (folder / "config.yaml").write_text(yaml.safe_dump(CONFIG))
    pd.DataFrame(plane(120)).to_csv(folder / "my data.csv")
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


def planned(folder, *arguments, **options):
    """The rule of each job that a run would start, targets aside."""
    output = snakemake(folder, "--cores", "2", "--dry-run", *arguments, **options)
    return sorted(re.findall(r"^(?:local)?rule (?!all:)(\w+):", output, re.MULTILINE))
