PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8050
JOBS ?= 2
# Another checkout, for `make bench` to measure beside this one.
BESIDE ?=
BIN := .venv/bin
# A file's tests stay together, so that its servers start once. conftest.py orders the files.
PYTEST := $(BIN)/python -m pytest -n $(JOBS) --dist loadfile --no-loadscope-reorder

.PHONY: run quick test lint bench validate pictures

# The matrices are small, and BLAS's spare threads would spin on cores that other processes need.
quick test bench validate: export OMP_NUM_THREADS = 1
quick test bench validate: export OPENBLAS_NUM_THREADS = 1

run: .venv/runtime.stamp
	$(BIN)/epifront serve --host $(HOST) --port $(PORT)

quick: .venv/dev.stamp
	$(PYTEST) -m "not slow" --ignore tests/browser

test: .venv/dev.stamp
	npm run --silent test
	sh .ci/ensure-browser
	$(PYTEST)

lint: .venv/dev.stamp node_modules/.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	npm run --silent lint

bench: .venv/dev.stamp
	sh .ci/ensure-browser
	$(BIN)/python -m benchmarks.speed --plot
	$(BIN)/python -m benchmarks.analysis
	$(BIN)/python -m benchmarks.plane examples growth
	$(BIN)/python -m benchmarks.plane_wide places growth
	$(BIN)/python -m benchmarks.chance speed memory
	$(BIN)/python -m benchmarks.jumps
	$(BIN)/python -m benchmarks.fitting --only times
	$(if $(BESIDE),$(BIN)/python -m benchmarks.release $(BESIDE))
	$(BIN)/python -m benchmarks.arrival
	$(BIN)/python -m benchmarks.browser $(BESIDE:%=--beside %)
	$(BIN)/python -m benchmarks.load $(BESIDE:%=--beside %)
	if [ "$$(uname)" = Linux ]; then $(BIN)/python -m benchmarks.memory; fi

validate: .venv/dev.stamp
	$(BIN)/python -m benchmarks.provisional
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.reference
	$(BIN)/python -m benchmarks.validation
	$(BIN)/python -m benchmarks.outside
	$(BIN)/python -m benchmarks.outside.written
	$(BIN)/python -m benchmarks.outside.families
	$(BIN)/python -m benchmarks.plane_wide places --scenes 200 --first 400
	$(BIN)/python -m benchmarks.chance exact steps --runs 8000
	$(BIN)/python -m benchmarks.fitting --only coverage

pictures: .venv/dev.stamp
	sh .ci/ensure-browser
	$(BIN)/python -m docs.take_pictures

.venv/runtime.stamp: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Epifront needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

.venv/dev.stamp: requirements-dev.txt .venv/runtime.stamp
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@

node_modules/.stamp: package.json
	npm install --silent --no-audit --no-fund
	touch $@
