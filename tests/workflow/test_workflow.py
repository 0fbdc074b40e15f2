import json
import re
import shutil
import sys
import tomllib
from importlib.metadata import metadata

import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from workflows import CHECKOUT, MAP, jobs_in, planned, prepare, snakemake

from dsom._cli import main
from dsom._training.paper import VARIANTS

CELL = "results/cells/uniform-90/3x4/fast.json"
SUMMARY = ["check_agreement", "draw_figures", "judge_claims", "make_tables"]
WRITE = "write_best_map_clusters"
SLURM = "--profile", CHECKOUT / "workflow/profiles/slurm"
HOST = """
module dsom:
    snakefile: {snakefile!r}
    config: {config!r}

use rule * from dsom as dsom_*
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("workflow"))
    (folder / "verbose.log").write_text(snakemake(folder, "--cores", "2", "--verbose"))
    return folder


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def edited_checkout(folder, *files):
    """The checkout, moved, with a line added to each of these files of the package."""
    for name in ("Snakefile", "config.yaml", "environment.yml"):
        shutil.copy2(CHECKOUT / name, folder)
    for name in ("src", "workflow", "scripts", "resources"):
        shutil.copytree(CHECKOUT / name, folder / name, ignore=shutil.ignore_patterns("*.nb?"))
    for name in files:
        with (folder / "src/dsom" / name).open("a") as file:
            file.write("\n")
    return folder


def test_a_second_run_has_nothing_to_do_though_the_checkout_moved(finished, tmp_path):
    assert planned(finished, checkout=edited_checkout(tmp_path)) == []
    for name in ("tables/tables.md", "tables/tables.tex", "figures/speedups.pdf"):
        assert (finished / "results/study" / name).stat().st_size > 500
    verdicts = pd.read_table(finished / "results/study/claims.tsv").verdict
    assert verdicts[0] == "holds" and set(verdicts[1:-1]) == {"not covered by these cells"}
    gas = pd.read_table(finished / "results/study/tables/gas.tsv")
    assert gas.variant.tolist() == ["gas_exhaustive", "gas_bb"] and gas.states.nunique() == 1


def test_the_default_study_has_the_paper_s_cells_and_a_timing_claims_every_core(tmp_path):
    jobs = jobs_in(snakemake(tmp_path, "--dry-run", "--cores", "5"))
    timed = [job for rule, job in jobs if rule == "train_cell"]
    assert len(timed) == 25 * 8 + 4  # naive is affordable in four
    others = [job for rule, job in jobs if rule in ("time_again", "train_gas")]
    assert len(others) == 5 * 8 + 4 * 2
    assert all("threads: 5" in job for job in timed + others)


def test_a_job_finds_the_code_beside_it_without_pythonpath(tmp_path):
    """As under --sdm conda. Only the copy, not the installed package, gives this stem."""
    checkout = edited_checkout(tmp_path)
    with (checkout / "src/dsom/_study/words.py").open("a") as file:
        file.write("import os\nporter_stems = lambda words: [os.getenv('PYTHONPATH', 'unset')]\n")
    arguments = "results/data/stems.txt", "--cores", "1"
    snakemake(tmp_path, *arguments, checkout=checkout, under=["env", "-u", "PYTHONPATH"])
    assert (tmp_path / "results/data/stems.txt").read_text() == "unset\n"
    for script in (CHECKOUT / "scripts").glob("[!_]*.py"):
        assert "import _checkout" in script.read_text().partition("from dsom")[0], script


def test_one_cell_needs_only_its_own_data(tmp_path):
    jobs = planned(tmp_path, "results/cells/uniform-500/7x7/bb_memo.json")
    assert jobs == ["choose_seed", *["compile_kernels"] * 2, "train_cell", "uniform_matrix"]


def test_a_cell_or_a_setting_reruns_only_what_depends_on_it(copy):
    shown = MAP | {"clusters": 3, "color_by": "count", "figure": "svg", "metadata": "my data.csv"}
    prepare(copy, word_map_grid="4x4", maps=[shown])
    word_maps = ["draw_word_map", "train_word_map"] * 3
    expected = [*SUMMARY, *word_maps, "train_cell", f"{WRITE}_svg"]
    assert planned(copy, "--forcerun", CELL) == sorted(expected)


def test_the_protocol_and_a_map_s_iterations_retrain(copy):
    prepare(copy, protocol="paper", maps=[MAP | {"iterations": 5}])
    twice = ["train_cell", "time_again", "train_gas", "train_map", "place_part"] * 2
    assert planned(copy) == sorted([*SUMMARY, *twice, "size_map", "split_rows", WRITE])


@pytest.mark.parametrize(
    ("files", "cells", "word_maps", "seeds"),
    [
        (["_views/page/added.js"], 0, 0, 0),
        (
            [
                "_views/figures/map.py",
                "_pipeline/pictures.py",
                "_study/style.py",
                "_study/claims.py",
            ],
            0,
            0,
            0,
        ),
        (["_kernels/paper/search.py", "_kernels/refine/swaps.py"], 2, 1, 2),
        (["_kernels/fast/filtering.py"], 1, 2, 2),
        (["_kernels/paper/sums.py"], 2, 3, 2),
    ],
)
def test_an_edit_retrains_only_what_runs_it(finished, tmp_path, files, cells, word_maps, seeds):
    jobs = planned(finished, checkout=edited_checkout(tmp_path, *files))
    trained = [jobs.count(rule) for rule in ("train_cell", "train_word_map", "train_map")]
    assert trained == [cells, word_maps, seeds]
    assert WRITE in jobs


def test_variants_that_differ_fail_the_run(copy):
    cell = json.loads((copy / CELL).read_text())
    cell["fingerprints"][3] = "other"
    (copy / CELL).write_text(json.dumps(cell))
    snakemake(copy, "results/study/agreement.tsv", "--cores", "1", succeeds=False)
    assert "iteration 4" in (copy / "results/logs/study/check_agreement.log").read_text()


def test_no_limit_on_jobs_per_second_keeps_the_scheduler_busy_beside_a_timing(finished):
    log = (finished / "verbose.log").read_text()
    assert set(re.findall(r"'_job_count': (\d+)", log)) == {str(sys.maxsize)}


def test_the_best_seed_is_kept_and_scattered_equals_dsom_map(finished, tmp_path):
    folder = finished / "results/maps/mine"
    summary = json.loads((folder / "summary.json").read_text())
    best, other = sorted(summary["seeds"], key=lambda seed: seed["objective"])
    assert summary["seed"] == best["seed"] and best["objective"] < other["objective"]
    options = "--out", str(tmp_path), "--seed", str(summary["seed"]), "--clusters", "2"
    assert main(["map", str(finished / "my data.csv"), *options]) == 0
    assert {path.name for path in folder.iterdir()} == {path.name for path in tmp_path.iterdir()}
    for name in ("assignments.tsv", "clusters.tsv"):
        assert (tmp_path / name).read_text() == (folder / name).read_text()


def test_as_a_module_given_only_maps_it_resumes_with_the_part_that_is_missing(finished, copy):
    (copy / "config.yaml").write_text("the_host_s_own: 1")
    host = HOST.format(snakefile=str(CHECKOUT / "Snakefile"), config={"maps": [MAP]})
    (copy / "Snakefile").write_text(host)
    (copy / "results/map_parts/mine/2-of-2.npz").unlink()
    shutil.rmtree(copy / "results/maps")
    jobs = jobs_in(snakemake(copy, "--cores", "2", checkout=copy))
    assert [rule for rule, _ in jobs] == ["dsom_place_part", f"dsom_{WRITE}"]
    table = "results/maps/mine/assignments.tsv"
    assert (copy / table).read_text() == (finished / table).read_text()


def test_raising_one_request_reaches_the_map_s_other_jobs_and_spares_the_timings(finished):
    raised = "--set-resources", "train_map:mem_mb=64000", "--set-threads", "train_map=3"
    jobs = dict(jobs_in(snakemake(finished, *SLURM, *raised, "--dry-run", "--forceall")))
    for rule in ("size_map", "train_map", "split_rows", "place_part", WRITE):
        assert "mem_mb=64000" in jobs[rule]
    assert "slurm_extra=--exclusive" in jobs["train_cell"]
    assert "threads:" not in jobs["train_cell"]  # one, which is not printed


def test_a_failed_download_leaves_nothing(serve, tmp_path):
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"scowl": {"url": serve(b"damaged")}}))
    snakemake(tmp_path, "results/data/scowl.txt", "--cores", "1", succeeds=False)
    left = [path for path in (tmp_path / "results").rglob("*") if path.is_file()]
    assert [path.name for path in left] == ["get_scowl.log"]
    assert "SHA-256" in left[0].read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sed: 1", "'sed' was unexpected"),
        ("maps: [{name: a, input: b, seed: 1}]", "maps[0]: Additional properties are not allowed"),
    ],
)
def test_unknown_keys_are_rejected(text, message, tmp_path):
    (tmp_path / "config.yaml").write_text(text)
    assert message in snakemake(tmp_path, "--dry-run", succeeds=False)


def test_the_schema_knows_every_variant():
    schema = yaml.safe_load((CHECKOUT / "workflow/schemas/config.schema.yaml").read_text())
    assert tuple(schema["properties"]["variants"]["items"]["enum"]) == VARIANTS


def test_the_conda_environment_is_in_step_with_the_package():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    environment = yaml.safe_load((CHECKOUT / "environment.yml").read_text())
    needed = project["dependencies"] + project["optional-dependencies"]["workflow"]
    assert sorted(environment["dependencies"][-1]["pip"]) == sorted(needed)
    pinned = re.findall(r"^([\w-]+)==", (CHECKOUT / "constraints.txt").read_text().lower(), re.M)
    assert {re.split("[<>]", name)[0].lower() for name in needed} <= set(pinned)


def test_requirements_admit_no_version_known_to_fail_and_the_package_needs_no_gpl():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    assert not any("levenshtein" in name.lower() for name in project["dependencies"])
    python, _, pip = yaml.safe_load((CHECKOUT / "environment.yml").read_text())["dependencies"]
    allowed = {need.name: need.specifier for need in map(Requirement, [python, *pip["pip"]])}
    assert "3.9" not in allowed["nltk"]  # needs wordnet to be imported
    assert "2.1.0" not in allowed["snakemake-executor-plugin-slurm"]  # cannot query squeue
    assert "3.14" not in allowed["python"]  # Snakemake's immutables has no wheel
    supported = re.findall(r"Python :: 3\.(\d+)", " ".join(metadata("numba").get_all("Classifier")))
    assert f"3.{max(map(int, supported)) + 1}" not in allowed["python"]


def test_the_report_opens_on_the_verdicts_and_gathers_the_rest(finished):
    snakemake(finished, "--report", "report.html")
    report = (finished / "report.html").read_text()
    first_page = re.search(r"workflow_desc = (.*)", report)[1]
    for text in ("only a slice", "exactly the same map", "data:image/png"):
        assert text in first_page
    for name in ("tables.html", "pruning.png", "relational.png", "map.html", "clusters.png"):
        assert name in report
