PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
# config/local.yaml, which git ignores, is the place for the paths of corpora on your disk.
LOCAL := $(wildcard config/local.yaml)
snakemake = $(BIN)/snakemake $(1) $(ARGS) $(if $(2)$(LOCAL),--configfile $(2) $(LOCAL))

.PHONY: all paper test lint install

all: $(INSTALLED)
	@$(call snakemake)

paper: $(INSTALLED)
	@$(call snakemake,,config/paper.yaml)

test: lint
	$(BIN)/pytest

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("edgemix needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev,sklearn,notebooks]'
	@touch $@
