PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/pip install --quiet --no-build-isolation --editable

.PHONY: build demo lint test bench clean

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --upgrade pip setuptools Cython numpy scipy
	$(INSTALL) ".[test]"
	touch $@

build: $(VENV)/installed
	$(BIN)/python setup.py --quiet build_ext --inplace
	$(BIN)/python -m compileall -q lpmodel ipm

demo: build
	@for example in examples/*.py; do echo; echo "== $$example"; $(BIN)/python $$example || exit 1; done

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test: build lint
	$(BIN)/python -m pytest -q -n auto

bench: build
	$(INSTALL) ".[bench]"
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf build $(VENV) *.egg-info
	find ipm lpmodel -name '*.so' -delete
