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


PARTS["figure4"] = expand(
    rules.mixtures.output.curve, cut=CUTS, estimator=config["estimators"], allow_missing=True
)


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


PARTS["table1"] = expand(rules.compare.output, cut=CUTS, allow_missing=True)
