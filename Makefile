PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test quick lint lowest bench schemas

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

# uv does not read pip's settings, so it is told of any index that pip uses.
lowest: .venv/installed-dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	index="$${PIP_INDEX_URL:-$$($(BIN)/python -m pip config get global.index-url 2>/dev/null)}"; \
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct $${index:+--default-index "$$index"} \
		--requirements pyproject.toml --extra dask --editable .
	.venv/lowest/bin/python tools/try_lowest_versions.py

bench: .venv/installed-peers
	@$(BIN)/python benchmarks/run.py $(ONLY)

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
