PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: demo test lint docs bench

demo: $(READY)
	$(BIN)/snowcheck demo

test: $(READY)
	$(BIN)/python -m compileall -q snowcheck  # once, for the many tests that start the command
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

bench: $(READY)
	$(BIN)/python benchmarks/pixels.py
	$(BIN)/python benchmarks/batches.py

docs: $(READY)
	$(BIN)/python tools/make_reference.py
