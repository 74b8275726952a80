rule gains:
    """Where the edge-based gain comes from."""
    input:
        FIRST_CUT,
    output:
        **exhibit_tables("gains", "edges"),
    log:
        f"{LOGS}/gains.log",
    benchmark:
        f"{TIMINGS}/gains.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(16),
    params:
        labels=cut_labels,
        code=code_of("gains/gains.py"),
    script:
        "../scripts/gains/gains.py"


NOTEBOOKS["how-the-mixture-works"] = ["edges"]
NOTEBOOKS["where-edges-gain"] = ["gains", "edges"]
