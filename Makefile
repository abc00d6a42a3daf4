PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
OLDEST_DUCKDB := .venv/oldest-duckdb

.PHONY: install compiled demo test test-quick test-cluster test-faults lint benchmark docs lock

install: $(INSTALLED) $(OLDEST_DUCKDB)/installed

$(INSTALLED): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "$$(grep '^uv==' requirements.txt)"
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --requirement requirements.txt --editable .
	touch $@

# The tests open the catalog with the oldest DuckDB that it is written for: the first 1.4 that this Python has a wheel of.
$(OLDEST_DUCKDB)/installed: | $(INSTALLED)
	$(BIN)/uv pip install --quiet --python $(BIN)/python --target $(OLDEST_DUCKDB) --only-binary :all: --resolution lowest \
		'duckdb>=1.4,<1.5'
	touch $@

# Where Python is told not to write bytecode, every process would compile the package again.
compiled: install
	$(BIN)/python -m compileall -q pipeline

demo: install
	$(BIN)/spotlake demo

test: compiled
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

test-quick: compiled
	$(BIN)/pytest --numprocesses 2 --dist loadgroup -m 'not slow and not cluster'

test-cluster: install
	@command -v redis-server >/dev/null && { command -v initdb || ls /usr/lib/postgresql/*/bin/initdb; } >/dev/null 2>&1 \
		|| { echo "It needs PostgreSQL and Redis: apt-get install postgresql redis-server"; exit 1; }
	$(BIN)/pytest -m cluster tests/orchestration/test_cluster.py

# The long form of the fault tests: 300 kills, a fault at every step, and more fuzzing.
test-faults: compiled
	$(BIN)/pytest --numprocesses 2 --dist worksteal --kills 300 --mutations 400 \
		tests/store/test_kills.py tests/store/test_faults.py tests/parsing/test_no_dead_cell.py \
		tests/parsing/test_limits.py tests/publishers/test_reader_contract.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: compiled
	$(BIN)/python -m benchmarks

docs: install
	$(BIN)/python -c "from spotlake.analysis.dictionary import markdown; from spotlake.home import Home; \
		print(markdown(Home('.venv/empty-home')), end='')" > docs/data-dictionary.md

lock:
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make lock" --output-file requirements.txt
