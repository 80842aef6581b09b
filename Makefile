PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup osrm demo test test-all lint lock

setup: .venv/installed

.venv/installed: pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

# The tests run real OSRM, from the wheel that its own project publishes. That asks for Python 3.12,
# but the programs in it need no Python.
osrm: .venv/osrm

.venv/osrm: | .venv/installed
	$(BIN)/python -m pip install --quiet --no-deps --only-binary :all: --python-version 3.12 \
		--target $@ osrm-bindings==26.10.0

demo: setup
	$(BIN)/pidrp demo

test: setup
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow"

# Three processes keep two cores busy while some tests wait for servers.
test-all: test
	-@$(MAKE) --silent osrm
	$(BIN)/pytest --numprocesses 3 --dist loadfile -m slow

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

# Needs uv. One lock serves every platform and supported Python.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-annotate --no-header --quiet --output-file requirements.lock
