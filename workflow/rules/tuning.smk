rule tuning:
    """What each of the default mixture's settings is worth, on validation text."""
    input:
        FIRST_CUT,
    output:
        f"{CORPUS}/tuning.csv",
    log:
        f"{LOGS}/tuning.log",
    benchmark:
        f"{TIMINGS}/tuning.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(12),
    params:
        labels=labels_of("tuning"),
        code=code_of("tuning/tuning.py"),
    script:
        "../scripts/tuning/tuning.py"
