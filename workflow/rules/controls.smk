CONTROLLED = measured(TRIALS, control_jobs)


rule controls:
    """The controls' perplexities, the differences that answer our questions, and the smoothing."""
    input:
        **results_of(lambda wildcards: CONTROLLED),
    output:
        **exhibit_tables("controls", "control_differences", "smoothing"),
    log:
        f"{LOGS}/controls.log",
    benchmark:
        f"{TIMINGS}/controls.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(2, base=1000),
    params:
        trials=CONTROLLED,
        methods=list(config["controls"]),
        bootstrap=config["bootstrap"],
        labels=split_labels,
        code=code_of("controls/controls.py"),
    script:
        "../scripts/controls/controls.py"


rule stopping:
    """What the paper's mixtures have learned, against how often each weight was used."""
    input:
        tokens=for_trials(TOKENS, TRIALS),
    output:
        f"{CORPUS}/stopping.csv",
    log:
        f"{LOGS}/stopping.log",
    benchmark:
        f"{TIMINGS}/stopping.tsv"
    conda:
        ENVIRONMENT
    threads: threads_up_to(config["threads"])
    resources:
        mem_mb=memory(12),
    params:
        cuts=config["cuts"],
        labels=split_labels,
        code=code_of("controls/stopping.py"),
    script:
        "../scripts/controls/stopping.py"
