PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
# Checks run side by side, so each gets one BLAS thread.
SERIAL := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
NOTEBOOKS ?= $(wildcard nbs/*.ipynb nbs/*/*.ipynb)

.PHONY: demo lab test test-slow lint export outputs

demo: .venv/installed  ## Select variables from real coffee spectra
	$(BIN)/rvs-nb demo

lab: .venv/installed  ## Open the notebooks of this checkout
	$(BIN)/jupyter lab --ServerApp.root_dir=nbs nbs/index.ipynb

test: lint  ## Everything that CI runs
	$(SERIAL) $(BIN)/nbdev-test --n-workers 2
	$(SERIAL) $(BIN)/pytest -n 2 --dist worksteal

test-slow: .venv/installed-dev  ## The checks on 20 to 100 draws
	$(SERIAL) $(BIN)/pytest -n 2 --dist worksteal -m slow -rP

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

export: .venv/installed-dev  ## Write rvs_nb/ from the notebooks
	$(BIN)/ruff format .
	$(BIN)/nbdev-export

outputs: export  ## Run NOTEBOOKS and store their outputs
	$(SERIAL) TQDM_DISABLE=1 $(BIN)/jupyter nbconvert --to notebook --execute --inplace \
		--ExecutePreprocessor.record_timing=False --ExecutePreprocessor.store_widget_state=False $(NOTEBOOKS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: settings.ini | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: settings.ini | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed
