PYTHON ?= python3
BIN := .venv/bin

# Tests start many interpreters, each of which would otherwise compile Cadre's source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-thorough lint docs

demo: .venv/installed
	$(BIN)/cadre demo

test: .venv/installed
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

# Further cases of the same features, and more examples of each property.
test-thorough: .venv/installed
	CADRE_THOROUGH=1 $(BIN)/pytest -n 2 -m "thorough or hypothesis"

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/installed
	$(BIN)/python -m data.tables.reference > docs/tables.md

# pip compiles bytecode as it installs. Without it the imports alone take four times as long.
.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --compile --constraint constraints.txt --editable ".[dev]"
	touch $@
