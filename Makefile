PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: demo test lint docs bench lowest mutate

demo: $(READY)
	$(BIN)/snowcheck demo

test: $(READY)
	$(BIN)/python -m compileall -q snowcheck  # once, for the many tests that start the command
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n $$(($$(nproc) + 1)) --dist worksteal  # one more, as many wait

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

bench: $(READY)
	$(BIN)/python -m compileall -q snowcheck  # as installing does
	$(BIN)/python benchmarks/cycle.py
	$(BIN)/python benchmarks/pixels.py
	$(BIN)/python benchmarks/batches.py
	$(BIN)/python benchmarks/hook.py
	$(BIN)/python benchmarks/convert.py

mutate: $(READY)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[mutate]"
	$(BIN)/python tools/mutate.py

docs: $(READY)
	$(BIN)/python tools/make_reference.py

# The demo on the lowest versions that pyproject.toml allows.
lowest: $(READY)
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip install --quiet --python build/lowest --resolution lowest-direct .
	build/lowest/bin/snowcheck demo build/lowest/demo
