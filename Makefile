PYTHON ?= python3
BIN := .venv/bin
BIOME := npx --yes @biomejs/biome@2.6.11

.PHONY: demo demo-neo4j neo4j test test-bounds lint docs benchmark

demo: .venv/installed
	$(BIN)/qcgraph communities examples/payments.csv --min-size 5 --output demo-report.html

demo-neo4j: .venv/installed
	$(BIN)/python -m dev.demo_neo4j

neo4j: .venv/installed
	$(BIN)/python -m dev.demo_neo4j --empty

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --durations 15

# The solvers' tests again, on a tenth of the seeds, with kernels that check their indices. Most of the time goes to
# compiling, so each process takes whole problems, and the tests that need every kernel come last.
SOLVER_TESTS := $(sort $(wildcard tests/solvers/*/test_*.py))
DRIVER_TESTS := $(filter tests/solvers/driver/% tests/solvers/strategies/%,$(SOLVER_TESTS))

test-bounds: .venv/installed-dev
	NUMBA_BOUNDSCHECK=1 NUMBA_OPT=1 $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder --durations 5 \
		$(filter-out $(DRIVER_TESTS),$(SOLVER_TESTS)) $(filter-out %/test_dask.py,$(DRIVER_TESTS))

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIOME) ci --error-on-warnings

docs: .venv/installed-dev
	$(BIN)/python -m dev.keywords > qcgraph/options/keywords.py
	$(BIN)/python -m dev.reference > docs/commands.md
	$(BIN)/python -m dev.examples
	$(BIN)/python -m dev.transcripts

benchmark: .venv/installed-bench
	$(BIN)/python -m benchmarks $(if $(SUITE),--suite $(SUITE)) $(if $(TRUTH),--truth $(TRUTH))

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@
