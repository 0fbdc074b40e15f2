"""The Slurm profile on a real single-node Slurm. Needs root; run by `make test-slurm`."""

import json
import re
from pathlib import Path

import pytest
from workflows import CHECKOUT, prepare, snakemake

pytestmark = pytest.mark.slurm

CELLS = [f"results/cells/uniform-3000/15x15/{variant}.json" for variant in ("fast", "bb_memo")]


def test_results_equal_the_local_ones(tmp_path):
    local, cluster = prepare(tmp_path / "local"), prepare(tmp_path / "cluster")
    snakemake(local, "maps", *CELLS, "--cores", "2")
    private = (
        "unshare",
        "--net",
        "--mount",
        "--uts",
        "--pid",
        "--fork",
        "--kill-child",
        "--mount-proc",
    )
    snakemake(
        cluster, "maps", *CELLS, "--profile", CHECKOUT / "workflow/profiles/slurm",
        "--slurm-status-command", "squeue", "--slurm-no-account",
        "--slurm-init-seconds-before-status-checks", "3", "--seconds-between-status-checks", "2",
        under=[*private, "bash", Path(__file__).with_name("with_slurm.sh"), tmp_path / "slurm"],
    )  # fmt: skip
    for name in CELLS:
        here, there = (json.loads((folder / name).read_text()) for folder in (local, cluster))
        assert there["fingerprints"] == here["fingerprints"]
    for name in ("assignments.tsv", "units.tsv", "map.html"):
        here, there = (folder / "results/maps/mine" / name for folder in (local, cluster))
        assert there.read_text() == here.read_text()

    jobs = (tmp_path / "slurm/jobs.txt").read_text().splitlines()
    assert len(jobs) == 10
    assert all("JobState=COMPLETED" in job for job in jobs)
    timed = [job for job in jobs if "rule_train_cell" in job]
    assert all("OverSubscribe=NO" in job for job in timed)
    assert sorted(re.search(r"CPUs/Task=(\d+)", job)[1] for job in timed) == ["1", "2"]
