from functools import cache
from importlib.util import find_spec
from pathlib import Path

from edgemix.analysis.exhibits import EXHIBITS, JUDGED, corpora_of, files
from edgemix.base import plugins
from edgemix.base.provenance import HOME, PACKAGE, code_hash
from edgemix.pipeline.config import baselines_in, files_named, fingerprint, local_paths
from edgemix.pipeline.trials import cut_of, escape_for, own_trials, swept_trials
from edgemix.pipeline.labels import conll_columns, shared_settings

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
ESTIMATORS = {plugins.name_of(spec): spec for spec in config["estimators"]}
BASELINES = baselines_in(config)

# Each experiment's rule file adds to these two.
PARTS = (
    {}
)  # for each exhibit, the files or functions that give the tables to join into its CSV file
NOTEBOOKS = {}  # for each notebook, the tables that it reads; the first sets its corpora


wildcard_constraints:
    corpus=r"(?!published/)[\w-]+",
    name="|".join(EXHIBITS),
    method=r"[\w-]+",
    draw=r"fixed|seed\d+",
    cut=r"v\d+(?:-t\d+)?",
    depth=r"\d+",
    seed=r"\d+",


@cache
def content_of(*paths):
    return fingerprint(paths)


def code_of(script, loads=(), estimator=None, baseline=None):
    """A hash of a script and all that it imports, so that an edit to the library reruns the job.

    `loads` has patterns for the files that it opens by name. `estimator` and `baseline` are
    functions of the wildcards, which give the method that the job runs.
    """

    def code(wildcards):
        patterns = [pattern.format(**wildcards) for pattern in loads]
        used = [HOME / "workflow/scripts" / script]
        used += [file for pattern in patterns for file in PACKAGE.glob(pattern)]
        spec = estimator(wildcards) if estimator else baseline(wildcards)["use"] if baseline else ""
        if not plugins.is_plugin(spec):
            return code_hash(*used)
        # A baseline may call the library. A compiled estimator cannot.
        own = code_hash(plugins.file_of(spec), library=bool(baseline))
        named = files_named(baseline(wildcards)) if baseline else []
        return code_hash(*used) + own + content_of(*named)

    return code


def each(pattern, **values):
    """A rule's output for each of some wildcards' values. Other wildcards stay."""
    return expand(pattern, **values, allow_missing=True)


def for_trial(pattern, wildcards, trial, estimator=""):
    """A rule's output for one trial on the corpus of `wildcards`."""
    values = trial.wildcards(config["corpora"][wildcards.corpus], ESTIMATORS.get(estimator, ""))
    return pattern.format(**values, corpus=wildcards.corpus, estimator=estimator)


def for_trials(pattern, trials, estimators=("",)):
    """An input function: a rule's output for each trial, and within that for each estimator."""
    return lambda wildcards: [
        for_trial(pattern, wildcards, trial, name) for trial in trials for name in estimators
    ]


def by_estimator(pattern):
    """A rule's output for each estimator."""
    return [
        each(pattern, estimator=name, escape=escape_for(spec, "{escape}"))
        for name, spec in ESTIMATORS.items()
    ]


def exhibit_tables(*names):
    return {name: f"{CORPUS}/{name}.csv" for name in names}


def corpus_settings(*keys):
    """Just these keys of the corpus's entry, so that a change to another reruns nothing."""
    return lambda wildcards: {key: config["corpora"][wildcards.corpus].get(key) for key in keys}


def cut_settings(wildcards):
    return cut_of(wildcards.cut)


def labels_of(experiment):
    """The settings that all rows of an experiment's tables carry, besides their own."""
    return lambda wildcards: shared_settings(config, experiment, wildcards.corpus)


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


def evidence(wildcards):
    return [
        f"{RESULTS}/{wildcards.corpus}/{name}.csv"
        for name, exhibit in EXHIBITS.items()
        if exhibit.experiment in JUDGED and wildcards.corpus in corpora_of(name, config["run"])
    ]


def parts(wildcards):
    found = PARTS[wildcards.name]
    return found(wildcards) if callable(found) else expand(found, corpus=wildcards.corpus)


def notebook_tables(wildcards):
    return [f"{RESULTS}/{wildcards.corpus}/{name}.csv" for name in NOTEBOOKS[wildcards.notebook]]


def corpora_with(name):
    is_swept = EXHIBITS[name].optional and config["sweep"]
    return config["run"]["text"] if is_swept else corpora_of(name, config["run"])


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
