PYTHON ?= python3
BIN := .venv/bin
# Each worker holds its own compiled kernels, so more than a few only cost memory.
# The slowest files have the fewest tests, and xdist's own order would leave them to the end.
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: demo test test-long lint test-browser experiments bench

demo: .venv/installed
	$(BIN)/femladder analyze built --out out/demo

test: lint
	$(PYTEST) -m "not long and not browser"

test-long: .venv/installed-test
	$(PYTEST) -m "long and not browser"

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check femladder experiments tests
	$(BIN)/mypy
	$(BIN)/lint-imports

test-browser: .venv/installed-test
	$(BIN)/pytest -m browser tests/view

experiments: .venv/installed
	$(BIN)/python -m experiments

bench: .venv/installed-bench
	$(BIN)/python -m experiments.benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ .venv/installed
