import json
import re
import shutil
import tomllib

import pytest
import yaml
from workflows import CHECKOUT, planned, prepare, snakemake

from dsom._app.cli import main
from dsom._app.options import Options
from dsom._training.variants import VARIANTS

CELL = "results/cells/uniform-90/3x4/fast.json"
SUMMARY = ["check_agreement", *["draw_figure"] * 3, "make_tables"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("workflow"))
    snakemake(folder, "--cores", "2")
    return folder


def test_a_second_run_has_nothing_to_do(finished):
    assert planned(finished) == []
    for name in ("tables/tables.md", "tables/tables.tex", "figures/speedups.pdf"):
        assert (finished / "results/study" / name).stat().st_size > 500


def test_the_default_study_has_the_paper_s_cells(tmp_path):
    jobs = planned(tmp_path)
    assert jobs.count("train_cell") == 25 * 8 + 4  # naive is affordable in four


def test_a_timing_claims_every_core(tmp_path):
    output = snakemake(tmp_path, CELL, "--dry-run", "--cores", "5")
    assert re.search(r"rule train_cell:.*threads: 5", output, re.DOTALL)


def test_one_cell_needs_only_its_own_data(tmp_path):
    jobs = planned(tmp_path, "results/cells/uniform-500/7x7/bb_memo.json")
    assert jobs == ["compile_kernels", "train_cell", "uniform_matrix"]


def test_forcing_a_cell_reruns_it_and_the_summary(finished):
    assert planned(finished, "--forcerun", CELL) == [*SUMMARY, "train_cell"]


def test_a_setting_reruns_what_depends_on_it(finished):
    assert planned(finished, "--config", "protocol=paper") == [*SUMMARY, *["train_cell"] * 2]
    jobs = planned(finished, "--config", "word_map_grid=4x4")
    assert jobs == ["draw_word_map"] * 3 + ["train_word_map"] * 3


@pytest.mark.parametrize(
    ("module", "cells", "word_maps"),
    [
        ("_views/drawing", 0, 0),
        ("_kernels/search", 1, 0),
        ("_kernels/swaps", 0, 1),
        ("_kernels/relational", 0, 1),
        ("_kernels/sums", 2, 3),
    ],
)
def test_an_edit_retrains_only_what_runs_that_code(finished, tmp_path, module, cells, word_maps):
    for name in ("Snakefile", "config.yaml", "environment.yml"):
        shutil.copy2(CHECKOUT / name, tmp_path)
    for name in ("src", "workflow", "scripts", "resources"):
        shutil.copytree(CHECKOUT / name, tmp_path / name, ignore=shutil.ignore_patterns("*.nb?"))
    with (tmp_path / f"src/dsom/{module}.py").open("a") as file:
        file.write("EDITED = True\n")
    # The copy's inputs have other paths, which is not what is tested here.
    jobs = planned(finished, "--rerun-triggers", "params", checkout=tmp_path)
    assert (jobs.count("train_cell"), jobs.count("train_word_map")) == (cells, word_maps)
    assert "draw_word_map" in jobs or cells


def test_variants_that_differ_fail_the_run(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    cell = json.loads((tmp_path / CELL).read_text())
    cell["fingerprints"][3] = "other"
    (tmp_path / CELL).write_text(json.dumps(cell))
    snakemake(tmp_path, "results/study/agreement.tsv", "--cores", "1", succeeds=False)
    assert "iteration 4" in (tmp_path / "results/logs/study/check_agreement.log").read_text()


def test_the_best_seed_is_kept_and_equals_dsom_map(finished, tmp_path):
    folder = finished / "results/maps/mine"
    summary = json.loads((folder / "summary.json").read_text())
    errors = [seed["quantization_error"] for seed in summary["seeds"]]
    assert summary["quantization_error"] == min(errors) < max(errors)
    options = "--out", str(tmp_path), "--seed", str(summary["seed"]), "--clusters", "2"
    assert main(["map", str(finished / "my data.csv"), *options]) == 0
    assert (tmp_path / "assignments.tsv").read_text() == (folder / "assignments.tsv").read_text()


def test_a_failed_download_leaves_nothing(serve, tmp_path):
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"scowl": {"url": serve(b"damaged")}}))
    snakemake(tmp_path, "results/data/scowl.txt", "--cores", "1", succeeds=False)
    left = [path for path in (tmp_path / "results").rglob("*") if path.is_file()]
    assert [path.name for path in left] == ["get_scowl.log"]
    assert "SHA-256" in left[0].read_text()


@pytest.mark.parametrize("text", ["sed: 1", "maps: [{name: a, input: b, sed: 1}]"])
def test_unknown_keys_are_rejected(text, tmp_path):
    (tmp_path / "config.yaml").write_text(text)
    assert "'sed' was unexpected" in snakemake(tmp_path, "--dry-run", succeeds=False)


def test_the_schema_is_in_step_with_the_code():
    keys = yaml.safe_load((CHECKOUT / "workflow/schemas/config.schema.yaml").read_text())[
        "properties"
    ]
    own = keys["maps"]["items"]["properties"]
    assert tuple(keys["variants"]["items"]["enum"]) == VARIANTS
    declared = {name: option.schema() for name, option in Options.declarations().items()}
    assert own.keys() - {"name", "seeds", "input"} == declared.keys() - {"seed", "jobs"}


def test_the_conda_environment_is_in_step_with_the_package():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    environment = yaml.safe_load((CHECKOUT / "environment.yml").read_text())
    needed = project["dependencies"] + project["optional-dependencies"]["workflow"]
    assert environment["dependencies"][-1]["pip"] == needed
    pinned = re.findall(r"^([\w-]+)==", (CHECKOUT / "constraints.txt").read_text().lower(), re.M)
    assert {re.split("[<>]", name)[0].lower() for name in needed} <= set(pinned)


def test_the_report_gathers_tables_figures_and_maps(finished):
    snakemake(finished, "--report", "report.html")
    report = (finished / "report.html").read_text()
    for name in ("tables.html", "pruning.png", "relational.png", "map.html", "cost model"):
        assert name in report
