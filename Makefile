PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
# Checks run side by side, so each gets one BLAS thread.
SERIAL := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
NOTEBOOKS ?= $(wildcard nbs/*.ipynb nbs/*/*.ipynb)

.PHONY: demo lab book benchmark studies test test-slow lint export outputs

demo: .venv/installed  ## Select variables from real coffee spectra
	$(BIN)/rvs-nb demo

lab: .venv/installed  ## Open the notebooks of this checkout
	$(BIN)/rvs-nb lab nbs $(LAB_OPTIONS)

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
	$(SERIAL) $(BIN)/python -c "from rvs_nb.app.book import refresh; refresh('$(NOTEBOOKS)'.split())"

book: .venv/installed-dev  ## Write the notebooks as web pages to _book/
	$(BIN)/python -c "from rvs_nb.app.book import write_book; print('Open', write_book('nbs', '_book'))"

benchmark: STUDIES ?= speed accuracy probabilities faulty_spectra gamma_real audit meat_subset \
	validation known_truths unknown_classes mixtures
studies: STUDIES ?= simulation outlier_range sensitivity gamma_rule rare_class pure_noise
benchmark studies: .venv/installed  ## Recompute nbs/studies/results; an interrupted run resumes
	$(SERIAL) $(BIN)/python -c "from rvs_nb.app.make_studies import main; main()" $(STUDIES)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: settings.ini | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: settings.ini | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed
