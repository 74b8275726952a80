rule compression:
    """Code a text's bytes and decode them again, with one estimator or with the peers."""
    input:
        rules.extract.output,
    output:
        f"{WORK}/compression/{{method}}.csv",
    log:
        f"{LOGS}/compression-{{method}}.log",
    benchmark:
        f"{TIMINGS}/compression-{{method}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
    params:
        settings=config["compression"],
        code=code_of("compression/compression.py"),
    script:
        "../scripts/compression/compression.py"


CODERS = ["peers", "witten-bell", "good-turing", "kneser-ney"]
join_parts(
    lambda wildcards: {"tuning_bytes": config["compression"]["tuning_bytes"]},
    compression=each(rules.compression.output, method=CODERS),
)
