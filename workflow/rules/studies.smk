FIRST_CUT = expand(rules.cut.output, cut=cut_name(config["cuts"][0]), allow_missing=True)


rule comparison:
    """One model's test perplexity at each depth."""
    input:
        FIRST_CUT,
    output:
        f"{WORK}/comparison/{{method}}.csv",
    log:
        "results/{corpus}/logs/comparison-{method}.log",
    benchmark:
        "results/{corpus}/timings/comparison-{method}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(12),
    params:
        study="comparison",
        options=lambda wildcards: {
            "model": wildcards.method,
            "depths": config["comparison"][wildcards.method],
        },
        code=code("study"),
    script:
        "../scripts/study.py"


rule tuning:
    """What each of the default mixture's settings is worth, on validation text."""
    input:
        FIRST_CUT,
    output:
        "results/{corpus}/tuning.csv",
    log:
        "results/{corpus}/logs/tuning.log",
    benchmark:
        "results/{corpus}/timings/tuning.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(12),
    params:
        study="tuning",
        options={},
        code=code("study"),
    script:
        "../scripts/study.py"


rule costs:
    """The time and space of the two kinds of pruning."""
    input:
        FIRST_CUT,
    output:
        "results/{corpus}/costs.csv",
    log:
        "results/{corpus}/logs/costs.log",
    benchmark:
        "results/{corpus}/timings/costs.tsv"
    conda:
        ENVIRONMENT
    threads: workflow.cores  # It uses one, but other jobs would disturb its clock.
    resources:
        mem_mb=memory(12),
    params:
        study="costs",
        options={"depth": config["cuts"][0]["depth"]},
        code=code("study"),
    script:
        "../scripts/study.py"


rule sensitivity:
    """One cut under each prior and escape rule."""
    input:
        rules.cut.output,
    output:
        f"{WORK}/{{cut}}/sensitivity.csv",
    log:
        "results/{corpus}/logs/sensitivity-{cut}.log",
    benchmark:
        "results/{corpus}/timings/sensitivity-{cut}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(12),
    params:
        study="sensitivity",
        options=lambda wildcards: config["sensitivity"] | {"depth": CUTS[wildcards.cut]["depth"]},
        code=code("study"),
    script:
        "../scripts/study.py"


rule gains:
    """Where the edge-based gain comes from."""
    input:
        FIRST_CUT,
    output:
        "results/{corpus}/gains.csv",
        "results/{corpus}/edges.csv",
    log:
        "results/{corpus}/logs/gains.log",
    benchmark:
        "results/{corpus}/timings/gains.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(16),
    params:
        code=code("gains"),
    script:
        "../scripts/gains.py"


COMPARED = [model for model, depths in config["comparison"].items() if depths]
PARTS["comparison"] = expand(rules.comparison.output, method=COMPARED, allow_missing=True)
PARTS["sensitivity"] = expand(rules.sensitivity.output, cut=CUTS, allow_missing=True)
