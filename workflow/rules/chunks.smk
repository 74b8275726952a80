# Left to the end, these long jobs and their notebook would keep one core idle. Hence the priority.
rule transducers:
    """One line of Figure 3: at each budget, choose a setting and then test it."""
    input:
        rules.extract.output,
    output:
        scores=f"{WORK}/chunks/{{method}}.csv",
        arcs=f"{WORK}/chunks/{{method}}.arcs.csv",
    log:
        f"{LOGS}/transducers-{{method}}.log",
    benchmark:
        f"{TIMINGS}/transducers-{{method}}.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    threads: threads_up_to(config["threads"])
    resources:
        mem_mb=1500,
    params:
        settings=config["chunks"],
        columns=conll_columns,
        entry=corpus_settings("split"),
        bootstrap=config["bootstrap"],
        seed=config["seed"],
        code=code_of("chunks/transducers.py"),
    script:
        "../scripts/chunks/transducers.py"


METHODS = ["tree", "shared", "pruned", "pruned-shared", "mixture", "lookahead"]
join_parts(
    lambda wildcards: split_labels(wildcards) | conll_columns(wildcards),
    figure3=each(rules.transducers.output.scores, method=METHODS),
    graphs=each(rules.transducers.output.arcs, method=["tree", "shared", "pruned-shared"]),
)
NOTEBOOKS["what-the-transducer-merges"] = ["graphs", "figure3"]
