from importlib.util import find_spec
from pathlib import Path

from edgemix.analysis.exhibits import EXHIBITS, JUDGED, corpora_of, files
from edgemix.pipeline.config import cut_name, local_paths
from edgemix.provenance import HOME, PACKAGE, code_hash

ENVIRONMENT = str(HOME / "environment.yml")
WORK = "results/{corpus}/work"
CUTS = {cut_name(cut): cut for cut in config["cuts"]}
PARTS = {}  # for each exhibit, the tables that are joined into its CSV file
FIRST = 10  # the priority of the jobs that lead to Figure 4
# Each notebook, and the tables that it reads. The first says which corpora it runs on.
NOTEBOOKS = {
    "how-the-mixture-works": ["edges"],
    "where-edges-gain": ["gains", "edges"],
    "what-the-transducer-merges": ["graphs", "figure3"],
}


wildcard_constraints:
    corpus=r"(?!published/)[\w-]+",
    name="|".join(EXHIBITS),
    escape="interpolate|backoff|uniform",
    shape="binary|multiway",
    shard=r"\d+",
    shards=r"\d+",
    method=r"[a-z-]+",
    cut=r"v\d+-d\d+",
    estimator="witten-bell|good-turing|kt",


def code(script, *more):
    """A hash of a script and the library code it reaches, so that an edit reruns its rule."""
    return code_hash(HOME / "workflow/scripts" / f"{script}.py", *(PACKAGE / name for name in more))


def exhibit_code(*more):
    def hashed(wildcards):
        return code("render", *(f"analysis/{name}" for name in (f"{wildcards.name}.py", *more)))

    return hashed


def caption(wildcards):
    return EXHIBITS[wildcards.name].caption


def in_report(path):
    return report(
        path,
        caption="../report/caption.rst",
        category=lambda wildcards: EXHIBITS[wildcards.name].paper,
        labels={"exhibit": "{name}", "corpus": "{corpus}", "as": path.rpartition(".")[2]},
    )


def corpus_settings(*keys):
    """Just these keys of the corpus's entry, so that a change to another reruns nothing."""
    return lambda wildcards: {key: config["corpora"][wildcards.corpus].get(key) for key in keys}


def cut_settings(wildcards):
    return CUTS[wildcards.cut]


def source_paths(wildcards):
    return local_paths(config["corpora"][wildcards.corpus])


def source_files(wildcards):
    """The files behind a corpus. A folder's own date would not show an edit inside it."""
    paths = source_paths(wildcards)
    if not paths:
        return rules.download.output[0].format(corpus=wildcards.corpus)
    inside = [file for path in paths for file in sorted(Path(path).rglob("*")) if file.is_file()]
    return [*paths, *map(str, inside)]


def input_mb(input):
    inside = [file for path in map(Path, input) for file in [path, *path.rglob("*")]]
    return sum(file.stat().st_size for file in inside if file.is_file()) / 1e6


def memory(per_input_byte, base=600):
    """MB for a job whose memory grows with its input, which may be in folders."""
    return lambda wildcards, input: base + int(per_input_byte * input_mb(input))


def threads_up_to(most):
    """A small job takes one thread. Waiting for more, it would let all other work go first."""
    return lambda wildcards, input: most if input_mb(input) > 100 else 1


def all_results():
    return [
        f"results/{corpus}/{file}"
        for name in EXHIBITS
        for corpus in corpora_of(name, config["run"])
        for file in files(name)
    ]


def all_notebooks():
    if not find_spec("papermill"):  # the `notebooks` extra
        return []
    return [
        f"results/{corpus}/notebooks/{notebook}.ipynb"
        for notebook, tables in NOTEBOOKS.items()
        for corpus in corpora_of(tables[0], config["run"])
    ]


def evidence(wildcards):
    return [
        f"results/{wildcards.corpus}/{name}.csv"
        for name, exhibit in EXHIBITS.items()
        if exhibit.experiment in JUDGED and wildcards.corpus in config["run"][exhibit.experiment]
    ]


def notebook_tables(wildcards):
    return [f"results/{wildcards.corpus}/{name}.csv" for name in NOTEBOOKS[wildcards.notebook]]


def curves(escape):
    wanted = {"cut": CUTS, "escape": escape, "estimator": config["estimators"]}
    return expand(rules.mixtures.output.curve, **wanted, allow_missing=True)


def perplexities(escape):
    return expand(rules.compare.output, cut=CUTS, escape=escape, allow_missing=True)
