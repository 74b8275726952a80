# A baseline runs as in Table 1, but its order follows the depth. A mixture has no entry.
compared_entry = lambda wildcards: (entry := BASELINES.get(wildcards.method)) and entry | {
    "order": None
}


rule comparison:
    """One model's test perplexity at each depth."""
    input:
        FIRST_CUT,
    output:
        f"{WORK}/comparison/{{method}}.csv",
    log:
        f"{LOGS}/comparison-{{method}}.log",
    benchmark:
        f"{TIMINGS}/comparison-{{method}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(12),
    params:
        depths=lambda wildcards: config["comparison"][wildcards.method],
        entry=compared_entry,
        code=code_of("comparison/comparison.py", uses=compared_entry),
    script:
        "../scripts/comparison/comparison.py"


COMPARED = [model for model, depths in config["comparison"].items() if depths]
join_parts(cut_labels, comparison=each(rules.comparison.output, method=COMPARED))
