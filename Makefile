PYTHON ?= python3
BIN := .venv/bin

# Tests start many interpreters, and each would otherwise compile every module again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs site bench bench-full

demo: .venv/.run
	$(BIN)/python -m adversary.search --mech median-of-truncated-avg

test: .venv/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/.dev
	$(BIN)/python -m docs.generator
	$(MAKE) site

site: .venv/.dev
	$(BIN)/sphinx-build -q -E -W --keep-going -c docs -d build/doctrees . build/site

bench: .venv/.dev
	$(BIN)/python -m benchmarks quick

bench-full: .venv/.dev
	$(BIN)/python -m benchmarks full

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q --no-compile -e ".[dev]"
	touch $@ .venv/.run
