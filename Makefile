PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint bench

run: $(VENV)/has-base
	$(BIN)/panel serve apps/explore.py --address 127.0.0.1 --warm --show

# Each worker has a core, so more threads would only spin.
test: $(VENV)/has-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist worksteal $(ONLY)

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The peers pin old dependencies and an old Python, but run on current ones.
bench: $(VENV)/has-dev
	$(BIN)/python -m pip install --quiet --no-deps --ignore-requires-python --upgrade --target benchmarks/.peers stochastic==0.7.0 whittlehurst==1.4
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

# Compiling every module would double the time, and few of them are ever imported.
$(VENV)/has-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -e '.[dev]'
	touch $@ $(VENV)/has-base
