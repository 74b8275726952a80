job(
    "sensitivity",
    "One cut under each prior and escape rule.",
    input=rules.cut.output,
    output={name: f"{WORK}/{{cut}}/{name}.csv" for name in ("sensitivity", "crossover")},
    mb=memory(12),
    cut=cut_settings,
    grid=config["sensitivity"],
)

job(
    "costs",
    "The time and space of the two kinds of pruning.",
    input=FIRST_CUT,
    output=["results/{corpus}/costs.csv"],
    # It uses one core, but other jobs here would disturb its clock. A cluster sets a core aside.
    # This is a function since the executor is unknown while rules are read.
    threads=lambda wildcards: (
        workflow.cores if workflow.local_exec and not workflow.remote_exec else 1
    ),
    mb=memory(12),
    depth=config["cuts"][0]["depth"],
)

PARTS |= {name: each(path, cut=CUTS) for name, path in rules.sensitivity.output.items()}
PARTS["uniform_figure4"], PARTS["uniform_table1"] = curves("uniform"), perplexities("uniform")
