PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PEER := $(VENV)/peer
LOWEST := $(VENV)/lowest
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo console test test-all test-lowest lint crash-test bench

demo: $(VENV)/.product
	$(BIN)/ime-ledger demo

console: $(VENV)/.product
	$(BIN)/ime-ledger serve --demo

test: $(VENV)/.tools
	$(BIN)/pytest --numprocesses auto -m "not slow"

test-all: test
	$(BIN)/pytest --numprocesses auto -m slow

# Between them, these use every dependency.
test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/python -m pytest --quiet tests/test_dependencies.py tests/test_examples.py \
		tests/projections/market/test_calendar.py tests/format tests/commands/imports/tables/test_formats.py \
		tests/projections/accounts/test_documents.py tests/commands/web/test_openapi.py tests/commands/web/test_serve.py \
		tests/commands/web/console/test_forms.py tests/commands/web/console/test_guide.py

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

crash-test: $(VENV)/.tools
	IME_LEDGER_KILLS=1000 $(BIN)/pytest --numprocesses auto tests/safety/test_kills.py

bench: $(VENV)/.tools $(PEER)/.installed
	$(BIN)/python -m tests.benchmarks $(PEER)/bin/python $(CASES)

# The benchmark's peer pins an older SQLAlchemy, so it lives apart.
$(PEER)/.installed:
	$(PYTHON) -m venv $(PEER)
	$(PEER)/bin/python -m pip install --quiet eventsourcing==9.5.6 eventsourcing-sqlalchemy==1.0.1
	touch $@

$(LOWEST)/.installed: pyproject.toml constraints.txt tests/lowest_versions.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) -m tests.lowest_versions > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --requirement $(LOWEST)/pins.txt --editable .
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[web]"
	touch $@

$(VENV)/.tools: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[postgres,web,dev]"
	touch $@
