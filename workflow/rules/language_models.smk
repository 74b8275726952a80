rule mixtures:
    """Run both mixtures online over the training text, then test them in each way."""
    input:
        rules.cut.output,
    output:
        curve=f"{WORK}/{{cut}}/{{estimator}}.curve.csv",
        losses=f"{WORK}/{{cut}}/{{estimator}}.losses.npz",
    log:
        "results/{corpus}/logs/mixtures-{cut}-{estimator}.log",
    benchmark:
        "results/{corpus}/timings/mixtures-{cut}-{estimator}.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    threads: config["threads"]
    resources:
        mem_mb=memory(10),
    params:
        cut=cut_settings,
        prior=config["prior"],
        escape=config["escape"],
        code=code("mixtures"),
    script:
        "../scripts/mixtures.py"


rule katz:
    """The paper's baseline, on the same tokens."""
    input:
        rules.cut.output,
    output:
        f"{WORK}/{{cut}}/katz.npz",
    log:
        "results/{corpus}/logs/katz-{cut}.log",
    benchmark:
        "results/{corpus}/timings/katz-{cut}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(8),
    params:
        katz=config["katz"],
        code=code("katz"),
    script:
        "../scripts/katz.py"


rule figure4_data:
    """Join the learning curves."""
    input:
        expand(
            rules.mixtures.output.curve,
            cut=CUTS,
            estimator=config["estimators"],
            allow_missing=True,
        ),
    output:
        "results/{corpus}/figure4.csv",
    log:
        "results/{corpus}/logs/figure4_data.log",
    benchmark:
        "results/{corpus}/timings/figure4_data.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
    params:
        code=code("join"),
    script:
        "../scripts/join.py"


rule figure4:
    """Draw Figure 4 from its CSV file alone."""
    input:
        rules.figure4_data.output,
    output:
        "results/{corpus}/figure4.png",
        "results/{corpus}/figure4.pdf",
    log:
        "results/{corpus}/logs/figure4.log",
    benchmark:
        "results/{corpus}/timings/figure4.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
    params:
        module="figure4",
        code=figure_code("figure4"),
    script:
        "../scripts/figure.py"


rule compare:
    """One cut's perplexities, with intervals from a paired bootstrap over sentences."""
    input:
        tokens=rules.cut.output,
        baselines=rules.katz.output,
        curves=expand(
            rules.mixtures.output.curve, estimator=config["estimators"], allow_missing=True
        ),
        losses=expand(
            rules.mixtures.output.losses, estimator=config["estimators"], allow_missing=True
        ),
    output:
        f"{WORK}/{{cut}}/table1.csv",
    log:
        "results/{corpus}/logs/compare-{cut}.log",
    benchmark:
        "results/{corpus}/timings/compare-{cut}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(2),
    params:
        cut=cut_settings,
        estimators=config["estimators"],
        orders={"katz": config["katz"]["order"]},
        bootstrap=config["bootstrap"],
        seed=config["seed"],
        code=code("compare"),
    script:
        "../scripts/compare.py"


rule table1_data:
    """Join the cuts' perplexities."""
    input:
        expand(rules.compare.output, cut=CUTS, allow_missing=True),
    output:
        "results/{corpus}/table1.csv",
    log:
        "results/{corpus}/logs/table1_data.log",
    benchmark:
        "results/{corpus}/timings/table1_data.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
    params:
        code=code("join"),
    script:
        "../scripts/join.py"


rule table1:
    """Lay out Table 1 from its CSV file alone."""
    input:
        rules.table1_data.output,
    output:
        "results/{corpus}/table1.md",
        "results/{corpus}/table1.tex",
    log:
        "results/{corpus}/logs/table1.log",
    benchmark:
        "results/{corpus}/timings/table1.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
    params:
        module="table1",
        code=table_code("table1"),
    script:
        "../scripts/table.py"
