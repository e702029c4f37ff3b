# Each target sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: demo test lint bench clean

demo: $(VENV)/.built
	$(BIN)/nespcore demo --out demo

test: $(VENV)/.extra-dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(VENV)/.extra-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint src_pyx/*.pyx src_pyx/*.pxd
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	$(BIN)/python -m bench.speed $(ARGS)

clean:
	rm -rf build dist demo site nespcore.egg-info nespcore/_kernels/*.so $(VENV)

$(VENV)/.built: pyproject.toml setup.py $(wildcard src_pyx/*)
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	@echo "Compiling the kernels, which takes a minute or two."
	$(PIP) --editable .
	touch $@

# The package is already installed, so this only adds the extra's dependencies.
$(VENV)/.extra-%: $(VENV)/.built
	$(PIP) "nespcore[$*]"
	touch $@

$(VENV)/.bench: bench/requirements.txt $(VENV)/.built
	$(PIP) --requirement $<
	touch $@
