PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# The tests start the service some hundred times, and need not compile it each time.
COMPILE := $(BIN)/python -m compileall -q models config store ingest service dashboards
# Many tests wait for a server, so three run at once even on two cores.
# Files go out in the order of their paths, so that the slow end-to-end ones come first.
PYTEST := $(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

.PHONY: demo test test-long lint bench dashboards

demo: .venv/installed
	@exec $(BIN)/wearwatch demo $(if $(PORT),--port $(PORT))

test: .venv/installed-test
	$(COMPILE)
	$(PYTEST) -m "not long"

# The check of every page's accessibility takes axe-core from node_modules.
test-long: .venv/installed-test node_modules/installed
	$(COMPILE)
	$(PYTEST) -m long

lint: .venv/installed-lint node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	.ci/mypy
	node_modules/.bin/eslint --max-warnings 0
	node_modules/.bin/prettier --print-width 100 --check service/web/static/js service/web/static/css

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

dashboards: .venv/installed
	$(BIN)/python -m wearwatch.dashboards

.venv/installed: pyproject.toml constraints.txt
	@echo "Installing into .venv; this takes a minute the first time."
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	@touch $@

# pysparkplug asks for paho 1, which the tests do not need: they use its encoder alone.
.venv/installed-test: .venv/installed
	$(INSTALL) --editable '.[test]'
	$(INSTALL) --no-deps pysparkplug
	@touch $@

.venv/installed-lint .venv/installed-bench: .venv/installed-%: .venv/installed-test
	$(INSTALL) --editable '.[$*]'
	@touch $@

# Node serves the checks alone; the product runs without it.
node_modules/installed: package.json
	npm install --no-package-lock --no-audit --no-fund --silent
	@touch $@
