wildcard_constraints:
    job=r"[a-z\d-]+",
    classes=r"\d+",
    shard=r"\d+",
    shards=r"\d+",


JOBS = {}  # by name; filled by `measured`
job_of = lambda wildcards: JOBS[wildcards.job]


def measured(trials, jobs_of):
    """Trials as a rule's `trials`, each with the names of the jobs that `jobs_of` gives for it."""
    named = [{planning.name_for(job): job for job in jobs_of(trial._asdict())} for trial in trials]
    for jobs in named:
        JOBS.update(jobs)
    return [trial._asdict() | {"jobs": list(jobs)} for trial, jobs in zip(trials, named)]


def results_of(trials_of):
    """The inputs of a rule whose `trials` come from `measured`."""

    def paths(pattern, wildcards, trial, **more):
        own = Trial(**{key: trial[key] for key in Trial._fields})
        return for_trial(pattern, wildcards, own, **more)

    return {
        "tokens": lambda w: [paths(TOKENS, w, trial) for trial in trials_of(w)],
        "results": lambda w: [
            paths(rules.measure.output[0], w, trial, job=job)
            for trial in trials_of(w)
            for job in trial["jobs"]
        ],
    }


def shards_of(wildcards):
    count = config["shards"] if job_of(wildcards).get("validate") is False else 1
    return expand(rules.shard.output, **wildcards, shard=range(count), shards=count) * (count > 1)


def classes_of(wildcards):
    job = job_of(wildcards)
    counts, seed = job.get("classes", []), job.get("seed")
    return expand(rules.word_classes.output, **wildcards, classes=counts, seed=seed)


def threads_for(wildcards, input):
    chooses = any("choose" in method for method in job_of(wildcards)["methods"].values())
    return config["threads"] if chooses else threads_up_to(config["threads"])(wildcards, input)


def memory_for(wildcards, input):
    """A replay holds a float for each token and mixture. The shards hold them if there are any."""
    per_byte = 14 if job_of(wildcards).get("validate") is False else 24
    return 1500 if shards_of(wildcards) else memory(per_byte)(wildcards, input)


rule word_classes:
    """Cluster the words of the training text, for the paths that have classes."""
    input:
        tokens=TOKENS,
    output:
        f"{CUT}/classes-{{classes}}-seed{{seed}}.npy",
    log:
        f"{LOGS}/word_classes-{{draw}}-{{cut}}-{{classes}}-{{seed}}.log",
    benchmark:
        f"{TIMINGS}/word_classes-{{draw}}-{{cut}}-{{classes}}-{{seed}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(8),
    params:
        code=code_of("methods/word_classes.py"),
    script:
        "../scripts/methods/word_classes.py"


rule shard:
    """Run the subtrees of one share of the previous words."""
    input:
        tokens=TOKENS,
    output:
        temp(directory(f"{CUT}/methods/{{job}}.shard-{{shard}}-of-{{shards}}")),
    log:
        f"{LOGS}/shard-{{draw}}-{{cut}}-{{job}}-{{shard}}-{{shards}}.log",
    benchmark:
        f"{TIMINGS}/shard-{{draw}}-{{cut}}-{{job}}-{{shard}}-{{shards}}.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1.1 + 9 / config["shards"]),
    params:
        job=job_of,
        code=code_of("methods/shard.py", uses=job_of),
    script:
        "../scripts/methods/shard.py"


rule measure:
    """Choose some methods' settings on validation text, and test what was chosen."""
    input:
        tokens=TOKENS,
        classes=classes_of,
        shards=shards_of,
    output:
        f"{CUT}/methods/{{job}}.npz",
    log:
        f"{LOGS}/measure-{{draw}}-{{cut}}-{{job}}.log",
    benchmark:
        f"{TIMINGS}/measure-{{draw}}-{{cut}}-{{job}}.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    threads: threads_for
    resources:
        mem_mb=memory_for,
    params:
        job=job_of,
        code=code_of("methods/measure_methods.py", uses=job_of),
    script:
        "../scripts/methods/measure_methods.py"


def users_jobs(trial):
    methods = planning.users_methods(config, trial)
    return planning.jobs_for(planning.with_baselines(methods, config, trial["depth"]), trial)


STUDIED = measured(TRIALS, users_jobs)
SWEPT_STUDIES = measured(swept_trials(config), users_jobs)


rule methods:
    """The user's methods, their differences, and the grids that they chose from."""
    input:
        **results_of(lambda wildcards: STUDIED),
    output:
        **exhibit_tables("methods", "differences", "grid"),
    log:
        f"{LOGS}/methods.log",
    benchmark:
        f"{TIMINGS}/methods.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
    params:
        trials=STUDIED,
        methods=planning.are_own(config),
        bootstrap=config["bootstrap"],
        labels=split_labels,
        code=code_of("methods/tables.py"),
    script:
        "../scripts/methods/tables.py"


rule sweep_differences:
    """Those differences for each combination of `sweep`."""
    input:
        **results_of(lambda wildcards: SWEPT_STUDIES),
    output:
        **exhibit_tables("sweep_differences"),
    log:
        f"{LOGS}/sweep_differences.log",
    benchmark:
        f"{TIMINGS}/sweep_differences.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
    params:
        trials=SWEPT_STUDIES,
        methods=planning.are_own(config),
        bootstrap=config["bootstrap"],
        labels=split_labels,
        code=code_of("methods/tables.py"),
    script:
        "../scripts/methods/tables.py"


if planning.users_methods(config, config):
    ASKED_FOR.update(["methods", "differences", "grid"])
    ASKED_FOR.update(["sweep_differences"] if config["sweep"] else [])
