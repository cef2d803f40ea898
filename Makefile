PYTHON ?= python3
SCENE ?= scenes/cornell.toml
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4

.PHONY: render test test-slow lint wheel bench references gallery

render: .venv/installed
	$(BIN)/raytrace render "$(SCENE)" -o "renders/$$(basename "$(basename $(SCENE))").png"

test: .venv/installed
	$(PYTEST) -m "not slow" --warm-up --dist loadfile --no-loadscope-reorder

test-slow: .venv/installed
	$(PYTEST) -m slow --dist loadgroup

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

references: .venv/installed
	$(BIN)/python docs/scene_reference.py
	$(BIN)/python docs/command_reference.py
	$(BIN)/python docs/api_reference.py

gallery: .venv/installed
	$(BIN)/python docs/gallery.py
	$(BIN)/python docs/finishing_pictures.py
	$(BIN)/python docs/film_pictures.py

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) ".[dev]"
	$(BIN)/python -m compileall -q raytrace
	touch $@
