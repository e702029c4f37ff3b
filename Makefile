# Each target sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: demo test lint docs wheel check-wheel sanitize fuzz test-aarch64
.PHONY: bench validate calibrate atlas clean
.SECONDARY:

demo: $(VENV)/.extra-report
	$(BIN)/nespcore demo --out demo

test: $(VENV)/.extra-dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(VENV)/.extra-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint src_pyx/*.pyx src_pyx/*.pxd
	$(BIN)/mypy
	$(BIN)/lint-imports

# Builds the manual in site/, and runs the code in it, in the README and in examples/.
docs: $(VENV)/.extra-dev $(VENV)/.needs-docs
	$(BIN)/mkdocs build --strict
	$(BIN)/python -m pytest -n 2 -m manual tests/package

# The sdist, and the wheel from that sdist, in dist/.
wheel: $(VENV)/.needs-tools
	tools/build-wheel

check-wheel: wheel
	tools/check-wheel dist/*.whl

sanitize: $(VENV)/.extra-dev
	tools/sanitize $(ARGS)

FUZZ_SECONDS ?= 1800
fuzz: $(VENV)/.extra-dev
	$(PIP) atheris
	tools/fuzz $(FUZZ_SECONDS)

test-aarch64: $(VENV)/.extra-dev
	tools/test-aarch64 $(ARGS)

bench: $(VENV)/.built $(VENV)/.needs-bench
	$(BIN)/python -m bench.speed $(ARGS)

validate: $(VENV)/.built
	$(BIN)/python -m bench.validate $(ARGS)

calibrate: $(VENV)/.extra-dev
	$(BIN)/python -m bench.calibrate $(ARGS)

# The answers for twenty regions, in out/atlas. ARGS names some of them, and SEED fixes the seed.
atlas: $(VENV)/.built
	$(BIN)/python -m bench.atlas $(ARGS)

clean:
	rm -rf build dist demo site nespcore.egg-info nespcore/_kernels/*.so $(VENV)

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.built: pyproject.toml setup.py $(wildcard src_pyx/*) | $(VENV)/pyvenv.cfg
	@echo "Compiling the kernels, which takes about a minute on two slow cores."
	$(PIP) --editable .
	touch $@

# The package is already installed, so this only adds the extra's dependencies.
$(VENV)/.extra-%: $(VENV)/.built
	$(PIP) "nespcore[$*]"
	touch $@

$(VENV)/.needs-%: %/requirements.txt | $(VENV)/pyvenv.cfg
	$(PIP) --requirement $<
	touch $@
