PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
# Checks run side by side, so each gets one BLAS thread.
SERIAL := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
# Modules are compiled when they are first imported, which is quicker than compiling all of them on installing.
unexport PYTHONDONTWRITEBYTECODE
NOTEBOOKS ?= $(wildcard nbs/*.ipynb nbs/*/*.ipynb nbs/*/*/*.ipynb)

.PHONY: demo lab book benchmark studies test test-notebooks test-slow lint export outputs

demo: .venv/installed  ## Select variables from real coffee spectra
	$(BIN)/rvs-nb demo

lab: .venv/installed  ## Open the notebooks of this checkout
	$(BIN)/rvs-nb lab nbs $(LAB_OPTIONS)

test: .venv/installed-dev  ## Everything that CI runs
	@$(MAKE) --jobs=2 --no-print-directory lint test-notebooks
	$(SERIAL) $(BIN)/pytest -n 2 --dist worksteal

test-notebooks: .venv/installed-dev
	$(SERIAL) $(BIN)/nbdev-test --n-workers 2

test-slow: .venv/installed-dev  ## The long checks: many draws, clean installs, all the homework, and every page of the site in a browser
	$(SERIAL) $(BIN)/pytest -n 2 --dist worksteal -m slow -rP

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

export: .venv/installed-dev  ## Write rvs_nb/ from the notebooks
	$(BIN)/ruff format .
	$(BIN)/nbdev-export

outputs: export  ## Run NOTEBOOKS and store their outputs
	$(SERIAL) $(BIN)/python -m tools.outputs $(NOTEBOOKS)

book: .venv/installed-book  ## Write the notebooks as a web site to _book/
	$(BIN)/python -m tools.book nbs _book

studies: .venv/installed  ## Recompute nbs/studies/results, or only STUDIES; an interrupted run resumes
	$(SERIAL) $(BIN)/python -m tools.studies studies $(STUDIES)

benchmark: .venv/installed  ## The same for nbs/benchmarks/results
	$(SERIAL) $(BIN)/python -m tools.studies benchmarks $(STUDIES)

# An environment is checked before each use, and one that was made by too old a Python is made again.
IS_RECENT := -c "import sys; sys.exit(sys.version_info < (3, 11))"
$(shell test -e $(BIN)/python && ! $(BIN)/python $(IS_RECENT) && rm -rf .venv)

.venv/created:
	@$(PYTHON) $(IS_RECENT) || { \
	    echo "rvs_nb needs Python 3.11 or later, but $(PYTHON) is: $$($(PYTHON) --version 2>&1)"; \
	    echo "Install a newer one and name it, as in: make $(or $(MAKECMDGOALS),demo) PYTHON=python3.12"; exit 1; }
	@$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }
	@touch $@

TESTED := --constraint constraints.txt
PIP_INSTALL := $(BIN)/python -m pip install --quiet --no-compile --editable

define install
	@echo "Installing into .venv. The first time, this takes a minute or two."
	$(PIP_INSTALL) "$(1)" $(2)
	@touch $@ .venv/installed
endef

.venv/installed: settings.ini | .venv/created
	$(call install,.)

.venv/installed-book: settings.ini constraints.txt | .venv/created
	$(call install,.[book],$(TESTED))

# uv installs several times faster than pip, but does not read pip's settings, such as a private index.
.venv/installed-dev: settings.ini constraints.txt | .venv/created
	$(BIN)/python -m pip install --quiet uv $(TESTED)
	$(BIN)/uv pip install --quiet --python $(BIN)/python --editable ".[dev]" $(TESTED) || $(PIP_INSTALL) ".[dev]" $(TESTED)
	@touch $@ .venv/installed
