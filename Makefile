PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
NPM := PATH="$(abspath $(BIN)):$$PATH" npm --prefix tests/javascript --silent

.PHONY: demo test quick lint lint-js format catalogues programs benchmark

demo: $(VENV)/.installed
	$(BIN)/congruo demo
	@echo "To have congruo on your path, first run: . $(BIN)/activate"

test: lint programs
	$(BIN)/pytest -q -n auto

# About a minute, for use while editing: the checks of the Python source, the scenarios, and the tests of the core.
quick: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n auto tests/language tests/test_features.py tests/test_docs.py tests/test_fronts.py

format: tests/javascript/node_modules/.installed
	$(BIN)/ruff format .
	$(NPM) run fix

# Adds each new sentence to its Italian catalogue, drops those that are gone, and compiles the engine's.
catalogues: $(VENV)/.installed
	$(BIN)/python -m tests.languages.catalogues

lint: $(VENV)/.installed lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The workbench's JavaScript. Node comes with the development packages.
lint-js: tests/javascript/node_modules/.installed
	$(NPM) run lint

# Some tests drive Chromium or LibreOffice. Where those are absent and cannot be installed, the tests are skipped.
programs:
	@(command -v chromedriver && command -v soffice) >/dev/null || ! command -v apt-get >/dev/null || [ "$$(id -u)" != 0 ] || \
		(apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium chromium-driver libreoffice-calc libreoffice-writer)

benchmark: $(VENV)/.installed
	$(BIN)/python -m tests.benchmarks $(ONLY)

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

tests/javascript/node_modules/.installed: tests/javascript/package.json $(VENV)/.installed
	$(NPM) install
	touch $@
