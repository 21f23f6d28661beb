PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/pip install --quiet $(PIP_OPTIONS)
INSTALL := $(PIP) --no-build-isolation --editable
PYTEST_OPTIONS ?= -n auto
# These go in first and with build isolation, since one of them may have no wheel for this Python.
PRINT_REQUIREMENTS := import tomllib; toml = tomllib.load(open("pyproject.toml", "rb")); \
	print(*toml["build-system"]["requires"], *toml["project"]["dependencies"])

# The lowest Python that pyproject.toml allows, and the highest that runs from the PATH.
OLDEST_PYTHON ?= python$(shell sed -n 's/^requires-python = ">=\(.*\)"/\1/p' pyproject.toml)
NEWEST_PYTHON ?= $(shell for n in $$(seq 30 -1 0); do python3.$$n -V >/dev/null 2>&1 && echo python3.$$n && break; done)

.PHONY: build demo lint pytest test test-oldest test-newest bench wheel clean

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(PIP) --upgrade pip $$($(BIN)/python -c '$(PRINT_REQUIREMENTS)')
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

pytest: build
	$(BIN)/python -m pytest -q $(PYTEST_OPTIONS)

test: build lint pytest

# Test a copy of the sources in build/$(1), which keeps its own environment and kernels from one run to the next.
define test_copy
	mkdir -p build/$(1)
	rsync -a --delete --exclude .git --exclude-from .gitignore --exclude /$(VENV) ./ build/$(1)
	PYTHONPATH= $(MAKE) -C build/$(1) pytest VENV=.venv PYTHON=$(2) PIP_OPTIONS="$(3)"
endef

build/oldest.txt: pyproject.toml
	mkdir -p build
	sed 's/\[[a-z,]*\]>=/>=/g' $< | grep -o '"[A-Za-z][A-Za-z0-9_.-]*>=[0-9.]*' | sed 's/"//; s/>=/==/' > $@

test-oldest: build/oldest.txt
	$(call test_copy,oldest,$(OLDEST_PYTHON),--constraint ../oldest.txt)

test-newest:
	$(call test_copy,newest,$(NEWEST_PYTHON),--upgrade --upgrade-strategy eager)

bench: build
	$(INSTALL) ".[bench]"
	$(BIN)/python -m benchmarks $(ONLY)

build/wheel-tools/installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet $(PIP_OPTIONS) build auditwheel patchelf
	touch $@

# The sdist, and a manylinux wheel for this Python. The wheel is built from the sdist, so no stale file gets into it.
wheel: build/wheel-tools/installed
	rm -rf build/unaudited *.egg-info/SOURCES.txt
	PYTHONPATH= $(<D)/bin/python -m build --outdir build/unaudited
	PATH="$(abspath $(<D))/bin:$$PATH" auditwheel repair --strip --wheel-dir dist build/unaudited/*.whl
	cp build/unaudited/*.tar.gz dist

clean:
	rm -rf build dist $(VENV) *.egg-info
	find ipm lpmodel -name '*.so' -delete
