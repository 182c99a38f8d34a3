PYTHON ?= python3
BIN := .venv/bin
SOURCES := $(shell find kdst_stream -name '*.py')

.PHONY: setup demo test lint bench

setup: .venv/installed .venv/kernels

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

# Numba does not notice when a kernel's callee changes in another file.
.venv/kernels: .venv/installed $(SOURCES)
	find kdst_stream -name '*.nb[ic]' -delete
	touch $@

demo: setup
	$(BIN)/kdst-stream demo

test: setup
	$(BIN)/pytest

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	.ci/check-source

bench: setup
	$(BIN)/pip install --quiet --editable '.[bench]'
	$(BIN)/python -m benchmarks $(ARGS)
