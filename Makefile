PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# Each worker has a core, so more threads would only spin.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist worksteal

.PHONY: run test test-all lint bench

run: $(VENV)/has-base
	@echo "Starting the dashboard. In about ten seconds it opens at http://localhost:5006/explore"
	$(BIN)/panel serve apps/explore.py --address 127.0.0.1 --warm --show

test: $(VENV)/has-dev
	$(PYTEST) -m "not slow" $(ONLY)

test-all: $(VENV)/has-dev
	$(PYTEST) $(ONLY)

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The peers pin old dependencies and an old Python, but run on current ones.
bench: $(VENV)/has-dev
	@echo "Installing what the benchmarks compare with."
	$(BIN)/python -m pip install --quiet --no-deps --ignore-requires-python --upgrade --target benchmarks/.peers stochastic==0.7.0 whittlehurst==1.4 \
		gstools==1.7.0 gstools-cython emcee hankel meshio mpmath pyevtk rich
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks $(ONLY)

$(BIN)/python:
	@echo "Making a virtual environment in $(VENV)."
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-base: pyproject.toml | $(BIN)/python
	@echo "Installing lrdviz and what it needs. The first time, this takes a minute or two."
	$(BIN)/python -m pip install -e .
	touch $@

# Compiling every module would double the time, and few of them are ever imported.
$(VENV)/has-dev: pyproject.toml | $(BIN)/python
	@echo "Installing lrdviz and its test tools. The first time, this takes a minute or two."
	$(BIN)/python -m pip install --quiet --no-compile -e '.[dev]'
	touch $@ $(VENV)/has-base
