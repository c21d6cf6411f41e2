# `make demo` and `make test` each set up their own virtual environment.
PYTHON ?= python3

KERNELS := $(shell find treemt -name '*.pyx' -o -name '*.pxd') CMakeLists.txt pyproject.toml
SOURCES := $(shell find treemt rules grammars -type f -not -name '*.pyc') $(KERNELS)

.PHONY: demo test lint clean

demo: .venv-demo/installed
	.venv-demo/bin/treemt translate examples/de-en.scfg examples/german.trees \
		--rules de-en/collins --format derivation

test: .venv/installed
	.venv/bin/pytest

lint: .venv/installed
	.venv/bin/ruff check
	.venv/bin/ruff format --check
	.venv/bin/cython-lint $(filter %.pyx %.pxd,$(KERNELS))
	.venv/bin/mypy
	.venv/bin/lint-imports

clean:
	rm -rf .venv .venv-demo build

.venv-demo/installed: $(SOURCES)
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip install --quiet .
	touch $@

# Editable, with a build folder that is kept, so that only a changed kernel is compiled again.
.venv/installed: $(KERNELS)
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --upgrade pip setuptools wheel scikit-build-core cython cmake ninja
	PATH="$(CURDIR)/.venv/bin:$$PATH" \
		pip install --quiet --no-build-isolation -Cbuild-dir=build/dev -e '.[test,lint]'
	touch $@
