rule tagged:
    """Verify a corpus of tagged sentences, find its phrases, and split it."""
    input:
        download=source_files,
    output:
        directory(f"{WORK}/tagged"),
    log:
        f"{LOGS}/tagged.log",
    benchmark:
        f"{TIMINGS}/tagged.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
    params:
        paths=source_paths,
        content=source_content,
        entry=corpus_settings(
            *("sha256", "content_sha256", "members", "parts"),
            *("format", "encoding", "split", "first_tags"),
        ),
        columns=conll_columns,
        seed=config["seed"],
        code=code_of("chunks/tagged.py"),
    script:
        "../scripts/chunks/tagged.py"


# Left to the end, these long jobs and their notebook would keep one core idle. Hence the priority.
rule transducers:
    """One line of Figure 3: at each budget, choose a setting and then test it."""
    input:
        rules.tagged.output,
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
        entry=corpus_settings("orders"),
        bootstrap=config["bootstrap"],
        seed=config["seed"],
        code=code_of("chunks/transducers.py"),
    script:
        "../scripts/chunks/transducers.py"


METHODS = ["tree", "shared", "pruned", "pruned-shared", "mixture", "lookahead"]


join_parts(
    chunk_labels,
    figure3=each(rules.transducers.output.scores, method=METHODS),
    graphs=each(rules.transducers.output.arcs, method=["tree", "shared", "pruned-shared"]),
)
NOTEBOOKS["what-the-transducer-merges"] = ["graphs", "figure3"]
