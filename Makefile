PYTHON ?= python3
SCENE ?= scenes/cornell.toml
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4
VULKAN_TESTS := tests/rendering/test_vulkan.py

.PHONY: render test test-vulkan lint wheel bench gallery

render: .venv/installed
	$(BIN)/raytrace render "$(SCENE)" -o "renders/$$(basename "$(basename $(SCENE))").png"

test: .venv/installed
	$(PYTEST) --dist loadfile --ignore $(VULKAN_TESTS)

test-vulkan: .venv/installed
	$(PYTEST) $(VULKAN_TESTS)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: .venv/installed
	$(BIN)/python .ci/check_wheel.py $(PYTHONS)

bench: .venv/installed
	$(INSTALL) ".[bench]"
	$(BIN)/python benchmarks/run.py $(BENCH)

gallery: .venv/installed
	$(BIN)/python docs/gallery.py
	$(BIN)/python docs/finishing_pictures.py
	$(BIN)/python docs/film_pictures.py

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) ".[dev]"
	$(BIN)/python -m compileall -q raytrace
	touch $@
