PYTHON ?= python3
BIN := .venv/bin
# Further hosts for the tests, where these interpreters are at hand: the oldest Python that we support,
# and the first whose rasterio wheel brings GDAL 3.12.
OTHER_PYTHONS := 3.9 3.12
PYTEST_FLAGS ?= -n auto
# pip copies these, even when it installs in place.
STARTUP_FILES := $(addprefix gdal_ceos_py/installation/startup/,gdal_ceos_py.pth _gdal_ceos_py_startup.py)

.PHONY: demo test quick lint docs bench

demo: .venv/.demo
	$(BIN)/python examples/demo.py demo

test: .venv/.tools $(OTHER_PYTHONS:%=.venv-%/.ready) .venv-gdal-wheel/.ready
	$(BIN)/python -m pytest $(PYTEST_FLAGS)

# Of the hosts, only this environment's rasterio.
quick: lint
	$(BIN)/python -m pytest $(PYTEST_FLAGS) -k 'not system-rasterio and not rasterio-python' \
	  $$(grep -v '^#' tests/quick.txt)

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/.tools
	$(BIN)/mkdocs build

bench: .venv/.demo
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# The pip that comes with Python 3.9 is too old to install in place.
.venv/.demo: pyproject.toml setup.py $(STARTUP_FILES) | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check 'pip>=21.3'
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[rasterio]'
	touch $@

.venv/.tools: .venv/.demo
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[test,lint,docs]'
	touch $@

# The osgeo bindings with GDAL 3.13. The wheel needs Python 3.12, and not every platform has it.
.venv-gdal-wheel/.ready: | .venv-3.12/.ready
	.venv-3.12/bin/python -m venv --clear $(@D) \
	  && $(@D)/bin/python -m pip install --quiet --disable-pip-version-check --only-binary :all: 'gdal-wheel==3.13.*' \
	  && touch $@ || echo "No gdal-wheel: its tests will be skipped"

.venv-%/.ready:
	@for python in python$* "$${PYENV_ROOT:-$$HOME/.pyenv}"/versions/$*.*/bin/python; do \
	  if "$$python" -c 'import ensurepip' 2>/dev/null; then \
	    echo "Making .venv-$* with $$python"; \
	    "$$python" -m venv .venv-$* && \
	    .venv-$*/bin/python -m pip install --quiet --disable-pip-version-check rasterio pyproj scipy click tqdm && \
	    touch $@; exit; \
	  fi; \
	done; echo "No Python $*: its tests will be skipped"
