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


rule kneser_ney:
    """The baseline that people use now."""
    input:
        rules.cut.output,
    output:
        f"{WORK}/{{cut}}/kneser-ney.npz",
    log:
        "results/{corpus}/logs/kneser_ney-{cut}.log",
    benchmark:
        "results/{corpus}/timings/kneser_ney-{cut}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(10),
    params:
        order=config["kneser_ney"]["order"],
        code=code("kneser_ney"),
    script:
        "../scripts/kneser_ney.py"


rule compare:
    """One cut's perplexities, with intervals from a paired bootstrap over sentences."""
    input:
        tokens=rules.cut.output,
        baselines=[*rules.katz.output, *rules.kneser_ney.output],
        curves=expand(
            rules.mixtures.output.curve, estimator=config["estimators"], allow_missing=True
        ),
        losses=expand(
            rules.mixtures.output.losses, estimator=config["estimators"], allow_missing=True
        ),
    output:
        f"{WORK}/{{cut}}/{{escape}}/table1.csv",
    log:
        "results/{corpus}/logs/compare-{cut}-{escape}.log",
    benchmark:
        "results/{corpus}/timings/compare-{cut}-{escape}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(2),
    params:
        cut=cut_settings,
        estimators=config["estimators"],
        orders={"katz": config["katz"]["order"], "kneser-ney": config["kneser_ney"]["order"]},
        bootstrap=config["bootstrap"],
        seed=config["seed"],
        code=code("compare"),
    script:
        "../scripts/compare.py"


PARTS["figure4"], PARTS["table1"] = curves(config["escape"]), perplexities(config["escape"])
PARTS["uniform_figure4"], PARTS["uniform_table1"] = curves("uniform"), perplexities("uniform")
