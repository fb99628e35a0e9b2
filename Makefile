PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# numpy's own threads would only fight the other workers.
PARALLEL := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 8 --dist worksteal
PORT_TESTS := tests/ports tests/ui/shell/test_midi_faults.py \
	tests/ui/dialogs/test_ports.py tests/cli/test_play.py tests/cli/test_press_and_simulate.py \
	tests/test_packaging.py

.PHONY: run check test test-ports lint pictures bench clean

run: $(VENV)/run.stamp
	@$(BIN)/fourop $(ARGS)

check: lint
	$(PARALLEL) -q -m 'not slow' --hypothesis-profile quick $(ARGS)

# With ARGS, just the tests that they choose.
test: lint
ifdef ARGS
	$(BIN)/pytest $(ARGS)
else
	$(PARALLEL) -m 'not serial'
	$(BIN)/pytest -m serial
endif

test-ports: $(VENV)/dev.stamp
	$(BIN)/pytest $(PORT_TESTS) $(ARGS)

lint: $(VENV)/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pictures: $(VENV)/dev.stamp
	$(BIN)/python -m tools.make_reference
	$(BIN)/python -m tools.make_screenshots
	FOUROP_NEW_SNAPSHOTS=1 $(PARALLEL) -q tests/ui/test_snapshots.py

bench: $(VENV)/dev.stamp
	$(BIN)/python -m tests.benchmarks $(ARGS)

clean:
	rm -rf $(VENV) dist

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"fourop needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/run.stamp: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/dev.stamp: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ $(VENV)/run.stamp
