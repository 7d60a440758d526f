PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test bench lint lock install

demo: $(VENV)/.run
	$(BIN)/fadewatch demo $(ARGS)

# The tests start hundreds of commands. Under PYTHONDONTWRITEBYTECODE each would compile anew.
test: $(VENV)/.dev
	@$(BIN)/python -m compileall -q calc migrations monitor
	$(BIN)/pytest --numprocesses 3 $(ARGS)

bench: $(VENV)/.dev
	$(BIN)/python -m tests.benchmarks $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(VENV)/.run

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Fadewatch needs Python 3.11 or newer. Name one with: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run $(VENV)/.dev: $(VENV)/.%: requirements/%.txt pyproject.toml | $(BIN)/pip
	@echo "Installing into $(VENV). The first time, this downloads about 300 MB."
	$(BIN)/pip install --quiet --no-deps --requirement $<
	$(BIN)/pip install --quiet --no-deps --editable .
	@touch $@

# Needs uv. The product reads itur's data files and never imports it, so run.txt omits itur's
# own dependencies. The tests use itur as an oracle and get them.
COMPILE := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--no-header --no-annotate --extra maps
lock:
	$(COMPILE) --extra netcdf --group dev --output-file requirements/dev.txt
	$(COMPILE) --constraint requirements/dev.txt --output-file requirements/run.txt \
		$(addprefix --no-emit-package ,astropy astropy-iers-data pyerfa pyproj scipy)
