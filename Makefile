PYTHON ?= python3
BIN := .venv/bin
FOLDERS := $(filter-out api,$(patsubst %/__init__.py,%,$(wildcard */__init__.py)))

.PHONY: demo test lint

demo: .venv/installed
	$(BIN)/mvparse demo

test: .venv/installed-test
	$(BIN)/pytest

# mypy and import-linter need the folders laid out as the package that they install as.
lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/linked && mkdir -p build/linked/mvparse
	ln -s $(abspath $(wildcard api/*.py) api/py.typed $(FOLDERS)) build/linked/mvparse
	cd build/linked && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml --cache-dir ../mypy -p mvparse
	cd build/linked && $(abspath $(BIN))/lint-imports ../../pyproject.toml --no-cache

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml setup.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml setup.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
