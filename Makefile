PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo test test-engine lint types bench

demo: $(VENV)/.installed
	$(BIN)/fareline demo -o out/demo

test: test-engine test-plugin

test-engine: $(VENV)/.dev
	$(BIN)/pytest -q -n 2

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy takes a package's name from its folder, and a clone may be called anything.
types: $(VENV)/.dev
	mkdir -p $(VENV)/typing && ln -sfn "$(CURDIR)" $(VENV)/typing/fareline
	cd $(VENV)/typing && ../bin/mypy --config-file fareline/pyproject.toml -p fareline

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e ".[$*]"
	touch $@ $(VENV)/.installed

-include plugin/plugin.mk
