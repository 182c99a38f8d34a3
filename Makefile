PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo kernels test test-lowest lint bench

# Tests start many processes, and without bytecode each would parse all the source again.
unexport PYTHONDONTWRITEBYTECODE

setup: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev,gis]'
	touch $@

demo: setup
	$(BIN)/kdst-stream demo

# Once, or each test worker would compile them all.
kernels: setup
	$(BIN)/kdst-stream compile

test: kernels
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --durations 20

# A quick part of the tests, on the lowest version of each dependency that pyproject.toml allows.
LOWEST := build/lowest
QUICK ?= -m 'not neo4j' $(addprefix --ignore=tests/,engine neo4j web solver test_install.py)

test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip install --python $(LOWEST) --resolution lowest-direct --editable '.[gis]'
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) geopandas hypothesis pytest pytest-xdist scipy
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)-kernels $(LOWEST)/bin/pytest $(QUICK)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	.ci/check-source

bench: setup
	$(BIN)/python -m benchmarks $(ARGS)
