PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint lint-js browser benchmark

demo: $(VENV)/.installed
	$(BIN)/congruo demo
	@echo "To have congruo on your path, first run: . $(BIN)/activate"

test: lint browser
	$(BIN)/pytest -q -n auto

lint: $(VENV)/.installed lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The workbench's JavaScript. Only this check needs Node.
lint-js: node_modules/.installed
	npm run --silent lint

# The tests of the report and the workbench drive Chromium. Where it is absent and cannot be installed, they are skipped.
browser:
	@command -v chromedriver >/dev/null || ! command -v apt-get >/dev/null || [ "$$(id -u)" != 0 ] || \
		(apt-get update -qq && apt-get install -y -qq chromium chromium-driver)

benchmark: $(VENV)/.installed
	$(BIN)/python -m tests.benchmarks $(ONLY)

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

node_modules/.installed: package.json
	@command -v npm >/dev/null || { echo "Checking the JavaScript needs Node.js and npm. Install them first."; exit 1; }
	npm install --silent
	touch $@
