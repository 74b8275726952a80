wildcard_constraints:
    job=r"[a-z\d-]+",
    classes=r"\d+",
    shard=r"\d+",
    shards=r"\d+",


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
