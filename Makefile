PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
# config/local.yaml, which git ignores, is the place for the paths of corpora on your disk.
LOCAL := $(wildcard config/local.yaml)
ENWIKI := results/enwiki/work/v60000-d2/tokens
# `make VERBOSE=1` shows all that Snakemake prints.
snakemake = $(BIN)/edgemix run $(if $(VERBOSE),,--brief) $(addprefix --configfile=,$(2) $(LOCAL)) $(1) $(ARGS)
# Only on make's command line: some other program's TEXT must not hijack the default run.
OWN_TEXT := $(if $(filter command line,$(origin TEXT)),$(value TEXT))
TEXT_OPTION := $(if $(OWN_TEXT),'--config=text=$(subst ','\'',$(OWN_TEXT))')
unexport TEXT

.PHONY: all paper study publish figures verify report test lint install benchmark scale slurm-check

all: $(INSTALLED)
	@$(call snakemake) $(TEXT_OPTION)

paper: $(INSTALLED)
	@$(call snakemake,,config/paper.yaml)

study: $(INSTALLED)
	@$(call snakemake,,config/paper.yaml config/study.yaml)

publish: $(INSTALLED)
	@$(call snakemake,publish,config/paper.yaml config/study.yaml)
	@$(call snakemake,publish)
	if [ -d results/benchmarks ]; then cp -r results/benchmarks results/published/; fi
	$(BIN)/python -m edgemix.pipeline.published figures
	$(BIN)/python -m edgemix.pipeline.notebooks

figures: $(INSTALLED)
	$(BIN)/python -m edgemix.pipeline.published figures

verify: $(INSTALLED)
	@$(call snakemake)
	$(BIN)/python -m edgemix.pipeline.published verify

report: all
	@$(call snakemake,--report=results/report.html) $(TEXT_OPTION)

test: lint
	$(BIN)/pytest

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

benchmark: $(INSTALLED)
	@$(call snakemake,$(ENWIKI),config/paper.yaml)
	$(BIN)/python benchmarks/against_kenlm.py $(ENWIKI)
	$(BIN)/python benchmarks/classifier.py

scale: $(INSTALLED)
	@$(call snakemake,$(ENWIKI),config/paper.yaml)
	$(BIN)/python benchmarks/scale.py $(ENWIKI)

slurm-check: $(INSTALLED)
	tests/slurm_check.sh

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("edgemix needs Python 3.11 or later; try make PYTHON=python3.11")'
	@$(PYTHON) -m venv .venv
	@echo 'Installing into .venv'
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev,sklearn,notebooks,slurm]'
	@touch $@
