PYTHON ?= python3
OLDEST_PYTHON ?= python3.10
WORKERS ?= 2
VENV := .venv
BIN := $(VENV)/bin

# Compiling only the modules in use, as they are imported, saves a minute of set-up.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo check test test-engine test-oldest lint types bench docs site check-install

demo: $(VENV)/.installed
	$(BIN)/fareline demo -o out/demo

check: lint
	$(BIN)/pytest -q -n $(WORKERS) --dist worksteal -m "not slow" $(ARGS)

# The demo compiles the kernels once, before several processes would each do it.
test: $(VENV)/.dev
	$(MAKE) -j2 qgis demo
	$(MAKE) -j2 --keep-going test-engine test-plugin

test-engine: $(VENV)/.dev
	$(BIN)/pytest -q -n $(WORKERS) --dist worksteal $(ARGS)

# The oldest Python, with each package at the oldest version that pyproject.toml allows.
test-oldest: .venv-oldest/.installed
	.venv-oldest/bin/pytest -q -n $(WORKERS) --dist worksteal $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy and import-linter take a package's name from its folder, and a clone may be called anything.
types: $(VENV)/.dev
	mkdir -p $(VENV)/typing && ln -sfn "$(CURDIR)" $(VENV)/typing/fareline
	cd $(VENV)/typing && ../bin/mypy --config-file fareline/pyproject.toml -p fareline
	cd $(VENV)/typing && ../bin/lint-imports --no-cache --no-logo --config fareline/pyproject.toml

# The peer brings many packages of its own, so it gets its own environment.
bench: .venv-bench/.installed
	.venv-bench/bin/python -m benchmarks $(ARGS)

docs: $(VENV)/.installed
	$(BIN)/python tools/generate.py

site: $(VENV)/.site
	$(BIN)/mkdocs build

check-install: $(VENV)/.installed
	PYTHON="$(abspath $(BIN))/python" .ci/check-install

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q --no-compile -e .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q --no-compile -e ".[dev]"
	touch $(VENV)/.installed $@

$(VENV)/.site: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q --no-compile -e ".[site]"
	touch $(VENV)/.installed $@

.venv-bench/.installed: pyproject.toml
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install -q -e ".[bench]"
	touch $@

# Later pyparsing warns about calls in the oldest matplotlib, and warnings fail the tests.
.venv-oldest/.installed: pyproject.toml
	$(OLDEST_PYTHON) -m venv --clear .venv-oldest
	sed -nE 's/^ +"([a-z0-9-]+)>=([0-9.]+)",$$/\1==\2/p' pyproject.toml > .venv-oldest/oldest.txt
	.venv-oldest/bin/pip install -q --no-compile -c .venv-oldest/oldest.txt -e ".[dev]" "pyparsing<3.3"
	touch $@

-include plugin/plugin.mk
