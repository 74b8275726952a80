job(
    "transducers",
    "One line of Figure 3: at each budget, choose a setting and then test it.",
    input=rules.extract.output,
    output={
        "scores": f"{WORK}/chunks/{{method}}.csv",
        "arcs": f"{WORK}/chunks/{{method}}.arcs.csv",
    },
    runs="chunks",
    threads=threads_up_to(config["threads"]),
    priority=1,  # Left to the end, these long jobs and their notebook would keep one core idle.
    mb=1500,
    settings=config["chunks"],
    entry=corpus_settings("split"),
    seed=config["seed"],
)

METHODS = ["tree", "shared", "pruned", "pruned-shared", "mixture", "lookahead"]
PARTS["figure3"] = each(rules.transducers.output.scores, method=METHODS)
PARTS["graphs"] = each(rules.transducers.output.arcs, method=["tree", "shared", "pruned-shared"])
NOTEBOOKS["what-the-transducer-merges"] = ["graphs", "figure3"]
