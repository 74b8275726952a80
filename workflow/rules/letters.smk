SHAPES = ["binary", "multiway"]


wildcard_constraints:
    shape="|".join(SHAPES),


rule letters:
    """Letter to sound, with one shape of tree."""
    input:
        rules.extract.output,
    output:
        scores=f"{WORK}/letters/{{shape}}.csv",
        curve=f"{WORK}/letters/{{shape}}.hedge.csv",
    log:
        f"{LOGS}/letters-{{shape}}.log",
    benchmark:
        f"{TIMINGS}/letters-{{shape}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
    params:
        settings=config["letters"],
        entry=corpus_settings("split"),
        seed=config["seed"],
        code=code_of("letters/letters.py"),
    script:
        "../scripts/letters/letters.py"


LETTER_LABELS = {key: config["letters"][key] for key in ("reach", "beta")}
join_parts(
    lambda wildcards: split_labels(wildcards) | LETTER_LABELS,
    letters=each(rules.letters.output.scores, shape=SHAPES),
    hedge=each(rules.letters.output.curve, shape=SHAPES),
)
