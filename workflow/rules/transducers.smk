rule transducers:
    """One line of Figure 3: at each budget, choose a setting and then test it."""
    input:
        rules.extract.output,
    output:
        scores=f"{WORK}/transducers/{{method}}.csv",
        arcs=f"{WORK}/transducers/{{method}}.arcs.csv",
    log:
        "results/{corpus}/logs/transducers-{method}.log",
    benchmark:
        "results/{corpus}/timings/transducers-{method}.tsv"
    conda:
        ENVIRONMENT
    threads: lambda wildcards: config["threads"] if wildcards.method == "shared" else 1
    resources:
        mem_mb=1500,
    params:
        settings=config["transducers"],
        entry=corpus_settings("split"),
        seed=config["seed"],
        code=code("transducers"),
    script:
        "../scripts/transducers.py"


DRAWN = ["tree", "shared", "pruned-shared"]
METHODS = ["tree", "shared", "pruned", "pruned-shared", "mixture", "lookahead"]
PARTS["figure3"] = expand(rules.transducers.output.scores, method=METHODS, allow_missing=True)
PARTS["graphs"] = expand(rules.transducers.output.arcs, method=DRAWN, allow_missing=True)
