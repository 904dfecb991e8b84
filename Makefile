# Each target sets up what it needs in .venv. Another interpreter: make demo PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

export DATUMLINK_PICO ?= $(CURDIR)/build/pico

.PHONY: demo test lint test-pico pico bench clean

demo: .venv/.run
	$(BIN)/datumlink demo

test: .venv/.dev
	$(BIN)/python -m pytest -n 2 $(ARGS)

lint: .venv/.dev .venv/.stubs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file .ci/mypy-firmware.ini

test-pico: pico
	$(BIN)/python -m pytest hil --pico -n 2 $(ARGS)

pico: .venv/.dev
	PYTHON=$(BIN)/python bash hil/pico/build.sh "$(DATUMLINK_PICO)"

bench: pico .venv/.peers
	$(BIN)/python -m hil.benchmarks $(ARGS)

clean:
	rm -rf .venv .mypy_cache .pytest_cache .ruff_cache .hypothesis dist build

.venv/.run: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

# Tests read only itur's maps, so its large dependencies are left out.
.venv/.dev: .venv/.run
	$(INSTALL) --editable '.[dev]'
	$(INSTALL) --no-deps itur==0.4.0
	touch $@

# In a folder of their own, where they cannot shadow CPython's modules.
.venv/.stubs: .venv/.run
	$(INSTALL) --upgrade --target .venv/stubs 'micropython-rp2-stubs==1.29.*' 'micropython-stdlib-stubs==1.29.*'
	touch $@

.venv/.peers: .venv/.run
	$(INSTALL) --no-deps adafruit-circuitpython-gps==4.0.0
	touch $@
