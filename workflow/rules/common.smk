import re
from importlib.util import find_spec
from pathlib import Path

from edgemix.analysis.exhibits import EXHIBITS, JUDGED, corpora_of, files
from edgemix.base.provenance import HOME, PACKAGE, code_hash
from edgemix.pipeline.config import cut_name, fingerprint, local_paths

ENVIRONMENT = str(HOME / "environment.yml")
WORK = "results/{corpus}/work"
CUTS = {cut_name(cut): cut for cut in config["cuts"]}
FIRST = 10  # the priority of the jobs that lead to Figure 4
# Each experiment's rule file adds to these two.
PARTS = {}  # for each exhibit, the tables that are joined into its CSV file
NOTEBOOKS = {}  # for each notebook, the tables that it reads; the first sets its corpora


wildcard_constraints:
    corpus=r"(?!published/)[\w-]+",
    name="|".join(EXHIBITS),
    method=r"[a-z-]+",
    cut=r"v\d+-d\d+",


def job(name, doc, input, output, runs=None, reaches=(), threads=1, mb=600, priority=0, **params):
    """Declare a rule, with the log, timing, environment, memory and code hash that all have.

    `input` and `output` are lists, or dicts of named files. It `runs` the script of its name,
    unless told otherwise. `reaches` lists the library's files that it loads by name, which the
    hash cannot follow.
    """
    program = HOME / f"workflow/scripts/{runs or name}.py"
    ins, outs = ((((), x) if isinstance(x, dict) else (x, {})) for x in (input, output))
    wildcards = re.findall(r"{(\w*)", " ".join([*outs[0], *outs[1].values()]))
    stem = "-".join([name, *("{%s}" % w for w in dict.fromkeys(wildcards) if w != "corpus")])

    def code(wildcards):
        more = [file for pattern in reaches for file in PACKAGE.glob(pattern.format(**wildcards))]
        return code_hash(program, *more)

    rule:
        name:
            name
        input:
            *ins[0],
            **ins[1],
        output:
            *outs[0],
            **outs[1],
        log:
            f"results/{{corpus}}/logs/{stem}.log",
        benchmark:
            f"results/{{corpus}}/timings/{stem}.tsv"
        priority: priority
        conda:
            ENVIRONMENT
        threads: threads
        resources:
            mem_mb=mb,
        params:
            **params,
            code=code,
        script:
            str(program)

    getattr(rules, name).rule.docstring = doc


def each(pattern, **values):
    """A rule's output for each of some wildcards' values. Other wildcards stay."""
    return expand(pattern, **values, allow_missing=True)


def exhibit_tables(*names):
    return {name: f"results/{{corpus}}/{name}.csv" for name in names}


def corpus_settings(*keys):
    """Just these keys of the corpus's entry, so that a change to another reruns nothing."""
    return lambda wildcards: {key: config["corpora"][wildcards.corpus].get(key) for key in keys}


def cut_settings(wildcards):
    return CUTS[wildcards.cut]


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
