PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test quick lint bench schemas

demo: .venv/installed
	$(BIN)/provisions run anguilla-pspf retirement plans/anguilla-pspf/extracts/synthetic-retirements.csv

test: .venv/installed-dev
	$(BIN)/python -m pytest -q -rsfE -n auto --dist worksteal

quick: .venv/installed-dev
	$(BIN)/python -m pytest -q -rfE -n auto --dist worksteal -m "not slow"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-peers
	$(BIN)/python benchmarks/run.py

schemas: .venv/installed
	$(BIN)/python -m provisions.documents.format.schemas

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@ .venv/installed
