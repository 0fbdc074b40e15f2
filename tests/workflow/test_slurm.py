"""The Slurm profile on a real single-node Slurm. Needs root; run by `make test-slurm`."""

import json
import re
from itertools import product
from pathlib import Path

import pytest
from workflows import CHECKOUT, MAP, prepare, snakemake

pytestmark = pytest.mark.slurm

CELLS = [f"results/cells/uniform-3000/15x15/{variant}.json" for variant in ("fast", "bb_memo")]


def test_results_equal_the_local_ones(tmp_path):
    # Too many items for a matrix, placed in one job here and in three there.
    (tmp_path / "many.txt").write_text("\n".join(f"{number**2:x}" for number in range(21_000)))
    many = {"name": "many", "input": str(tmp_path / "many.txt"), "format": "strings"}
    many |= {"grid": "4x4", "effort": 0.001}
    local = prepare(tmp_path / "local", maps=[MAP | {"scatter": 1}, many])
    cluster = prepare(tmp_path / "cluster", maps=[MAP, many | {"scatter": 3}])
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
        "--set-resources", "train_map:runtime=30",  # must not cost the timings their node
        under=[*private, "bash", Path(__file__).with_name("with_slurm.sh"), tmp_path / "slurm"],
    )  # fmt: skip
    for name in CELLS:
        here, there = (json.loads((folder / name).read_text()) for folder in (local, cluster))
        assert there["fingerprints"] == here["fingerprints"]
    for name in product(["mine", "many"], ["assignments.tsv", "units.tsv", "map.html"]):
        here, there = (folder.joinpath("results/maps", *name) for folder in (local, cluster))
        assert there.read_text() == here.read_text()

    jobs = (tmp_path / "slurm/jobs.txt").read_text().splitlines()
    assert sum("rule_place_part" in job for job in jobs) == 2 + 3
    shared = json.loads((cluster / "results/map_sizes/many.json").read_text())["place"]
    parts = [job for job in jobs if "rule_place_part_wildcards_many" in job]
    asked = f"MinMemoryNode={shared['mem_mb'] + shared['shared_mb'] // 3}M"
    assert [asked in job for job in parts] == [True] * 3
    assert all("JobState=COMPLETED" in job for job in jobs)
    timed = [job for job in jobs if "rule_train_cell" in job]
    assert all("OverSubscribe=NO" in job for job in timed)
    assert sorted(re.search(r"CPUs/Task=(\d+)", job)[1] for job in timed) == ["1", "2"]
    assert json.loads((cluster / CELLS[0]).read_text())["all_cores"]["threads"] == 2
    needs = json.loads((cluster / "results/map_sizes/many.json").read_text())["train"]
    (trained,) = (job for job in jobs if "rule_train_map_wildcards_many" in job)
    assert f"MinMemoryNode={needs['mem_mb']}M" in trained
