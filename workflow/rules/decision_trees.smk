rule letters:
    """Letter to sound, with one shape of tree."""
    input:
        rules.extract.output,
    output:
        scores=f"{WORK}/letters/{{shape}}.csv",
        curve=f"{WORK}/letters/{{shape}}.hedge.csv",
    log:
        "results/{corpus}/logs/letters-{shape}.log",
    benchmark:
        "results/{corpus}/timings/letters-{shape}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
    params:
        settings=config["letters"],
        entry=corpus_settings("split"),
        seed=config["seed"],
        code=code("letters"),
    script:
        "../scripts/letters.py"


SHAPES = ["binary", "multiway"]
PARTS["letters"] = expand(rules.letters.output.scores, shape=SHAPES, allow_missing=True)
PARTS["hedge"] = expand(rules.letters.output.curve, shape=SHAPES, allow_missing=True)
