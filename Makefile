PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BUILD_INPUTS := pyproject.toml setup.py $(wildcard geoconv/kernels/c/*.[ch] geoconv/kernels/c/*/*)

.PHONY: demo test lint docs bench clean

demo: $(VENV)/.base
	$(BIN)/geoconv --version
	$(BIN)/geoconv to-geodetic data/stations.csv

test: $(VENV)/.test
	$(BIN)/pytest -n auto --maxprocesses 8

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/.docs
	$(BIN)/mkdocs build --strict

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/run.py

clean:
	rm -rf $(VENV) build dist *.egg-info geoconv/kernels/*.so

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

# For .ci/run: three installs as one, since each compiles the kernels, and no unused bytecode.
$(VENV)/.checks: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable ".[test,lint,docs]"
	touch $(addprefix $(VENV)/,.test .lint .docs) $@

$(VENV)/.%: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
