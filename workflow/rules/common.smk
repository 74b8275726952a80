import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from edgemix.analysis.exhibits import EXHIBITS, corpora_of, evidence, files
from edgemix.base.provenance import HOME, PACKAGE, code_hash
from edgemix.experiments.methods import planning
from edgemix.pipeline.config import users_settings
from edgemix.pipeline.corpora import corpora_in, local_paths
from edgemix.pipeline.fingerprints import content_hash, fingerprint
from edgemix.pipeline.trials import Trial, cut_of, own_trials, split_name, swept_trials

RESULTS = config["output"]
CORPUS = f"{RESULTS}/{{corpus}}"
WORK = f"{CORPUS}/work"
LOGS = f"{CORPUS}/logs"
TIMINGS = f"{CORPUS}/timings"
RUN_LOGS = f"{RESULTS}/logs"  # of the jobs that belong to no corpus
# Snakemake would take braces in the path for wildcards.
ENVIRONMENT = str(HOME / "environment.yml").replace("{", "{{").replace("}", "}}")
FIRST = 10  # the priority of the jobs that lead to Figure 4

TRIALS = own_trials(config)
BASELINES = planning.baselines_in(config)

# The experiments' rule files add to these.
ASKED_FOR = set()  # the optional exhibits that the config asks for
JOINED = {}  # filled by `join_parts`
NOTEBOOKS = {}  # for each notebook, the tables that it reads; the first sets its corpora


wildcard_constraints:
    corpus=r"(?!published/)[\w-]+",
    name="|".join(EXHIBITS),
    method=r"[\w-]+",
    draw=r"fixed|seed\d+",
    cut=r"v\d+(?:-t\d+)?(?:-of\d+)?",
    depth=r"\d+",
    seed=r"\d+",


@cache
def content_of(*paths):
    return content_hash(paths)


@cache
def fingerprint_of(settings_as_json):
    return fingerprint(json.loads(settings_as_json))


def code_of(script, loads=(), uses=None):
    """A hash of a script and all that it imports, so that an edit to the library reruns the job.

    `loads` has patterns for the library's files that it opens by name. `uses` is a function of the
    wildcards, which gives the settings that may name the user's methods and files.
    """

    def code(wildcards):
        patterns = [pattern.format(**wildcards) for pattern in loads]
        used = [HOME / "workflow/scripts" / script]
        used += [file for pattern in patterns for file in PACKAGE.glob(pattern)]
        named = fingerprint_of(json.dumps(uses(wildcards))) if uses else {}
        return {"library": code_hash(*used), "named": named}

    return code


def measuring(experiment):
    """The params with which scripts/measure.py runs `measure` of experiments/<experiment>.py."""
    settings = config.get(experiment, {})
    code = code_of("measure.py", [f"experiments/{experiment}.py"], uses=lambda wildcards: settings)
    return {"experiment": experiment, "settings": settings, "labels": cut_labels, "code": code}


def each(pattern, **values):
    """A rule's output for each of some wildcards' values. Other wildcards stay."""
    return expand(pattern, **values, allow_missing=True)


def for_trial(pattern, wildcards, trial, **more):
    """A rule's output for one trial on the corpus of `wildcards`."""
    values = trial.wildcards(config["corpora"][wildcards.corpus])
    return pattern.format(**values, **more, corpus=wildcards.corpus)


def for_trials(pattern, trials):
    """An input function: a rule's output for each trial."""
    return lambda wildcards: [for_trial(pattern, wildcards, trial) for trial in trials]


def exhibit_tables(*names):
    return {name: f"{CORPUS}/{name}.csv" for name in names}


def corpus_settings(*keys):
    """Just these keys of the corpus's entry, so that a change to another reruns nothing."""
    return lambda wildcards: {key: config["corpora"][wildcards.corpus].get(key) for key in keys}


def cut_settings(wildcards):
    return cut_of(wildcards.cut)


def split_labels(wildcards):
    """A rule's `labels` become columns of its exhibits, unless those have the columns already."""
    return {"seed": config["seed"], "split": split_name(config["corpora"][wildcards.corpus])}


def cut_labels(wildcards):
    return split_labels(wildcards) | {"vocabulary": config["cuts"][0]["vocabulary"]}


def conll_columns(wildcards):
    """How a corpus's CoNLL files are read. Its own keys go before those of `chunks`."""
    given = config["chunks"] | config["corpora"][wildcards.corpus]
    return {key: given[key] for key in ("phrase", "tag_column", "label_column") if key in given}


def chunk_labels(wildcards):
    corpus = config["corpora"][wildcards.corpus]
    split = {"split": "first tags"} if corpus["first_tags"] and not corpus["parts"] else {}
    return split_labels(wildcards) | split | conll_columns(wildcards)


def join_parts(labels, **parts):
    """Make each exhibit by joining jobs' tables: a list of files, or a function that gives one."""
    JOINED.update({name: {"parts": own, "labels": labels} for name, own in parts.items()})


def input_mb(input):
    inside = [file for path in map(Path, input) for file in [path, *path.rglob("*")]]
    return sum(file.stat().st_size for file in inside if file.is_file()) / 1e6


def memory(per_input_byte, base=600):
    """MB for a job whose memory grows with its input, which may be in folders."""
    return lambda wildcards, input: base + int(per_input_byte * input_mb(input))


def threads_up_to(most):
    """A small job takes one thread. Waiting for more, it would let all other work go first."""
    return lambda wildcards, input: most if input_mb(input) > 100 else 1


def source_paths(wildcards):
    return local_paths(config["corpora"][wildcards.corpus])


def source_files(wildcards):
    """A download. Files on disk are no inputs, since their names may look like patterns."""
    if source_paths(wildcards):
        return []
    return rules.download.output[0].format(corpus=wildcards.corpus)


def source_content(wildcards):
    """Results follow content: a file that is moved or unpacked into place may have any date."""
    return content_of(*source_paths(wildcards))


def language_text(wildcards):
    name = config["corpora"][wildcards.corpus]["language_text"]
    return expand(rules.extract.output, corpus=[name] if name else [])


def caption(wildcards):
    return EXHIBITS[wildcards.name].caption


def in_report(path):
    return report(
        path,
        caption="../report/caption.rst",
        category=lambda wildcards: EXHIBITS[wildcards.name].paper,
        labels={"exhibit": "{name}", "corpus": "{corpus}", "as": path.rpartition(".")[2]},
    )


def judged_tables(wildcards):
    names = [name for name in evidence() if wildcards.corpus in corpora_of(name, config["run"])]
    return [f"{RESULTS}/{wildcards.corpus}/{name}.csv" for name in names]


def parts(wildcards):
    found = JOINED[wildcards.name]["parts"]
    return found(wildcards) if callable(found) else expand(found, corpus=wildcards.corpus)


def notebook_tables(wildcards):
    return [f"{RESULTS}/{wildcards.corpus}/{name}.csv" for name in NOTEBOOKS[wildcards.notebook]]


def corpora_with(name):
    return corpora_of(name, config["run"], asked=name in ASKED_FOR)


def all_results():
    return [
        f"{RESULTS}/{corpus}/{file}"
        for name in EXHIBITS
        for corpus in corpora_with(name)
        for file in files(name)
    ]


def all_notebooks():
    if not find_spec("papermill"):  # the `notebooks` extra
        return []
    return [
        f"{RESULTS}/{corpus}/notebooks/{notebook}.ipynb"
        for notebook, tables in NOTEBOOKS.items()
        for corpus in corpora_with(tables[0])
    ]
