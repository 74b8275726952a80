EXPLAINED = "good-turing" if "good-turing" in config["estimators"] else config["estimators"][0]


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
        method=planning.paper_method(EXPLAINED, config),
        depth=TRIALS[0].depth,
        labels=cut_labels,
        code=code_of("gains/gains.py", uses=lambda wildcards: EXPLAINED),
    script:
        "../scripts/gains/gains.py"


NOTEBOOKS["how-the-mixture-works"] = ["edges"]
NOTEBOOKS["where-edges-gain"] = ["gains", "edges"]
