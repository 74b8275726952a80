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
        **measuring("tuning"),
    script:
        "../scripts/measure.py"
