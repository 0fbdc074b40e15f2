PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
INSTALL := $(BIN)/pip install --quiet --constraint constraints.txt --editable
SNAKEMAKE := $(BIN)/snakemake --cores all --rerun-incomplete --show-failed-logs

.PHONY: run study report test test-slurm test-ties test-oldest lint bench docs pictures

run: .venv/workflow.installed
	$(SNAKEMAKE) quick

study: .venv/workflow.installed
	$(SNAKEMAKE)

# The whole study's report, or with TARGET=quick the slice's.
TARGET ?= all
report: .venv/workflow.installed
	$(SNAKEMAKE) $(TARGET)
	$(BIN)/snakemake $(TARGET) --report report.html

test: .venv/dev.installed
	$(BIN)/pytest --numprocesses 2 --dist loadfile

test-slurm: .venv/dev.installed
	$(BIN)/pytest -m slurm

test-ties: .venv/dev.installed
	$(BIN)/pytest --numprocesses 2 -m exhaustive tests/training/test_ties.py

# With each dependency at its lower bound: the quick tests, and a dry run of the workflow.
test-oldest: .venv/oldest/installed
	.venv/oldest/bin/pytest --numprocesses 2 --dist loadfile --ignore tests/workflow \
		--ignore tests/app/test_installation.py --ignore tests/views/test_notebook.py
	.venv/oldest/bin/snakemake --cores 2 --dry-run --quiet rules

# Not the Slurm plugin, which needs a recent NumPy.
.venv/oldest/installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv/oldest
	.venv/oldest/bin/pip install --quiet --editable ".[test]" \
		$$(grep -oE '[A-Za-z-]+>=[0-9.]+' pyproject.toml | grep -vE 'slurm|kmedoids|mkdocs' | tr '>' =)
	touch $@

lint: .venv/dev.installed node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint
	npm run --silent lint

# The manual as a site, in site/. A broken link fails it.
docs: .venv/dev.installed
	$(BIN)/mkdocs build --strict

# All of docs/img but the study's figure.
pictures: .venv/dev.installed .venv/bench.installed
	$(BIN)/python docs/tools/pages.py
	$(BIN)/python -m docs.tools.illustrations

# Some parts only: make bench PARTS="speed quality"
bench: .venv/bench.installed
	$(BIN)/python -m benchmarks $(PARTS)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/%.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) ".[workflow,$*]"
	touch $@

node_modules/.installed: package.json
	npm install --no-package-lock --no-audit --no-fund
	touch $@
