PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test quick lint docs oldest

demo: $(VENV)/installed
	$(BIN)/steer demo $(ARGS)

test: $(VENV)/installed-for-tests
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadgroup $(ARGS)

quick: $(VENV)/installed-for-tests
	$(BIN)/python -m pytest -n auto --maxprocesses 4 -m "not slow" --ignore tests/app/browser --ignore tests/cluster $(ARGS)

# The tests again, with every dependency at its lower bound, in an environment of their own.
oldest:
	$(PYTHON) .ci/oldest.py > .oldest.txt
	PIP_CONSTRAINT=$(CURDIR)/.oldest.txt $(MAKE) test VENV=.venv-oldest

docs: $(VENV)/installed-for-tests
	$(BIN)/mkdocs build --strict

lint: $(VENV)/installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/oxlint --deny-warnings apps steer

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

$(VENV)/installed-for-tests: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[test]"
	touch $@ $(VENV)/installed
