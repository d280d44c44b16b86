PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
PYTEST := $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal
IMAGE_TEST := tests/docker/test_image.py

.PHONY: demo fast test test-long test-image lint docs messages cases dictionary diagnosis bugs mutants trips faults study bench

demo: .venv/.installed
	$(BIN)/sautk run one-dps-failed

fast: .venv/.installed
	SAUTK_COMPILE=1 $(INSTALL) -e .
	$(BIN)/sautk --version

test: .venv/.installed-dev
	$(PYTEST) -m 'not long' --ignore $(IMAGE_TEST)

test-long: .venv/.installed-dev
	$(PYTEST) -m long

test-image: .venv/.installed-dev
	$(BIN)/python -m pytest $(IMAGE_TEST)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	$(BIN)/python docs/generate.py

messages: .venv/.installed-dev
	$(BIN)/python -m sautk._messages.update

dictionary: .venv/.installed
	$(BIN)/python -m sautk._diagnosis.build

diagnosis: .venv/.installed
	$(BIN)/python -m benchmarks.diagnosis

cases: .venv/.installed
	$(BIN)/python -m orchestrator.suites.conform.build

bugs: .venv/.installed
	$(BIN)/python -m benchmarks.bugs

mutants: .venv/.installed
	$(BIN)/python -m benchmarks.mutants

trips: .venv/.installed
	$(BIN)/sautk campaign healthy-trips --runs 5000 --seed 1 --out runs/trips-1
	$(BIN)/sautk campaign healthy-trips --runs 5000 --seed 2 --out runs/trips-2

faults: .venv/.installed
	$(BIN)/sautk campaign faulty-trips --runs 50000 --out runs/faults

study: .venv/.installed
	$(BIN)/python -m benchmarks.stopping_study

bench: .venv/.installed-bench fast
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

.venv/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[$*]'
	touch $@
