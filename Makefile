PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
OPEN_DATA ?= ../shared/data/open

.PHONY: run europe test lowest lint validate benchmark docs site stand-ins

run: $(INSTALLED)
	$(BIN)/podzol run

europe: $(INSTALLED)
	$(BIN)/podzol run --config config/europe.yaml --out results-europe

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

lowest: $(INSTALLED)
	PYTHONPATH=tests $(BIN)/python scripts/try_lowest_versions.py

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src
	$(BIN)/lint-imports
	$(BIN)/snakemake --lint

validate: $(INSTALLED)
	$(BIN)/podzol run --config config/open-europe.yaml --data-dir $(OPEN_DATA) --out results-open
	PYTHONPATH=tests $(BIN)/python -m validation results-open $(OPEN_DATA)

benchmark: $(INSTALLED)
	PYTHONPATH=tests $(BIN)/python -m benchmarks

docs: $(INSTALLED)
	$(BIN)/python scripts/generate_references.py

site: $(INSTALLED)
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs --doctree-dir .sphinx_cache . site

stand-ins: $(INSTALLED)
	$(BIN)/python scripts/make_stand_ins.py
	PYTHONPATH=tests $(BIN)/python -m support.twin

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	$(BIN)/python -m compileall -q src
	touch $@
