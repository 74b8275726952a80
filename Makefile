PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest --numprocesses=2 --dist=loadfile
INSTALLED := .venv/.installed
# config/local.yaml, which git ignores, is the place for the paths of corpora on your disk.
LOCAL := $(wildcard config/local.yaml)
ENWIKI := results/enwiki/work/seed1999/v60000-t78000000/tokens
REVIEWS := results/reviews/work/seed1999/v60000-t78000000/tokens
PTB := results/ptb/work/fixed/v60000-t78000000/tokens
# `make VERBOSE=1` shows all that Snakemake prints.
snakemake = $(BIN)/python -m edgemix run $(if $(VERBOSE),,--brief) $(addprefix --configfile=,$(2) $(LOCAL)) $(1) $(ARGS)
# Only on make's command line: some other program's TEXT must not hijack the default run.
OWN_TEXT := $(if $(filter command line,$(origin TEXT)),$(value TEXT))
TEXT_OPTION := $(if $(OWN_TEXT),'--config=text=$(subst ','\'',$(OWN_TEXT))')
unexport TEXT

.PHONY: all paper study splits speech publish figures verify report test test-slow api lint install benchmark waits scale slurm-check

all: $(INSTALLED)
	@$(call snakemake) $(TEXT_OPTION)

paper: $(INSTALLED)
	@$(call snakemake,,config/paper.yaml)

study: $(INSTALLED)
	@$(call snakemake,,config/paper.yaml config/study.yaml)

splits: $(INSTALLED)
	@$(call snakemake,,config/splits.yaml)

speech: $(INSTALLED)
	@$(call snakemake,,config/speech.yaml)

publish: $(INSTALLED)
	@$(call snakemake,publish,config/speech.yaml)
	@$(call snakemake,publish,config/paper.yaml config/study.yaml)
	@$(call snakemake,publish,config/splits.yaml)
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
	$(PYTEST) -m 'not slow'

test-slow: $(INSTALLED)
	$(PYTEST) -m slow
	NUMBA_BOUNDSCHECK=1 $(PYTEST) -m 'kernels and not slow'

api: $(INSTALLED)
	$(BIN)/python docs/make_api.py

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/python -m snakefmt --check Snakefile workflow
	$(BIN)/python -m snakemake --lint

benchmark: $(INSTALLED)
	@$(call snakemake,$(ENWIKI) $(PTB) $(REVIEWS),config/paper.yaml)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check kenlm==0.3.0
	$(BIN)/python benchmarks/against_kenlm.py $(ENWIKI)
	$(BIN)/python benchmarks/from_python.py $(ENWIKI)
	$(BIN)/python benchmarks/pruning.py $(PTB)
	$(BIN)/python benchmarks/pruning.py $(ENWIKI) --prune '0 29 29,0 9 9,0 3 3' --also 5000000 --classes ''
	$(BIN)/python benchmarks/compact.py $(PTB)
	$(BIN)/python benchmarks/compact.py $(ENWIKI) --prune '' --also '0 0 1' --classes 150,500 --rounds 3
	$(BIN)/python benchmarks/methods.py $(REVIEWS)
	$(BIN)/python benchmarks/classifier.py
	@$(call snakemake,results/an4/work/text,config/speech.yaml)
	$(BIN)/python benchmarks/features.py results/enwiki/work/text/all.txt results/an4/work/text
	$(BIN)/python benchmarks/against_sphinx.py results/an4/work/text

# `make waits COMMIT=main` compares the checkout with another commit.
COMMIT ?= 068ab1c
waits: all
	$(BIN)/python benchmarks/waits.py $(COMMIT)

scale: $(INSTALLED)
	@$(call snakemake,$(ENWIKI),config/paper.yaml)
	$(BIN)/python benchmarks/scale.py $(ENWIKI)

slurm-check: $(INSTALLED)
	tests/slurm_check.sh

install: $(INSTALLED)

# These take long to build, and need more than a C compiler. Without a wheel, pip must stop at once.
WHEELS_ONLY := llvmlite,matplotlib,numba,numpy,pandas,safetensors,scikit-learn,scipy
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --prefer-binary \
	--only-binary $(WHEELS_ONLY) --editable '.[dev,sklearn,speech,notebooks,slurm]'

# `make PINNED=1` takes the versions of constraints.txt or none.
$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("edgemix needs Python 3.11 or later; try make PYTHON=python3.11")'
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 14) or print("Note: some packages have no wheels for this Python, and need a C compiler. Python 3.11 to 3.13 need none.")'
	@$(PYTHON) -m venv .venv
	@echo 'Installing into .venv'
	@$(PIP_INSTALL) --constraint constraints.txt $(if $(PINNED),,|| { \
		echo 'Note: the tested versions (constraints.txt) did not install here. Trying the newest that have'; \
		echo 'wheels for this Python and platform. Results may differ in their last digits.'; \
		$(PIP_INSTALL); } || { \
		echo 'Cannot install. Check the network, or delete .venv and try make PYTHON=python3.13.'; \
		echo 'See Requirements in docs/configuration.md.'; \
		exit 1; } >&2)
	@touch $@
