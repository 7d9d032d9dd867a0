PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --requirement

.PHONY: run test test-data lint reference pictures validation background

run: .venv/requirements.txt
	@$(BIN)/neomontage run --cores=$(CORES) $(ARGS)

test: .venv/requirements-dev.txt
	@$(BIN)/python -m compileall -q src
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

test-data: .venv/requirements.txt
	@$(BIN)/python tests/data/fetch.py $(ARGS)

lint: .venv/requirements-dev.txt
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

reference: .venv/requirements.txt
	$(BIN)/python -m neomontage.reference

pictures: .venv/requirements-dev.txt
	PYTHONPATH=benchmarks $(BIN)/python -m manual --cores=$(CORES) $(ARGS)

validation: .venv/requirements-dev.txt
	PYTHONPATH=benchmarks $(BIN)/python -m validation $(ARGS)

background: .venv/requirements-dev.txt
	PYTHONPATH=benchmarks $(BIN)/python -m validation.background

# The copies in .venv record what is installed.
.venv/requirements.txt: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "neomontage needs Python 3.11 or newer: make PYTHON=python3.11 …")'
	@echo "Installing into .venv, once. This takes a minute or two."
	@$(PYTHON) -m venv .venv
	@$(INSTALL) $< --editable .
	@$(BIN)/python -m compileall -q src
	@cp $< $@

.venv/requirements-dev.txt: envs/requirements-dev.txt .venv/requirements.txt
	@$(INSTALL) $<
	@cp $< $@
