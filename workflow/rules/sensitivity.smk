rule sensitivity:
    """One cut under each prior and escape rule."""
    input:
        TOKENS,
    output:
        sensitivity=f"{CUT}/d{{depth}}.sensitivity.csv",
        crossover=f"{CUT}/d{{depth}}.crossover.csv",
    log:
        f"{LOGS}/sensitivity-{{draw}}-{{cut}}-{{depth}}.log",
    benchmark:
        f"{TIMINGS}/sensitivity-{{draw}}-{{cut}}-{{depth}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(12),
    params:
        cut=cut_settings,
        grid=config["sensitivity"],
        code=code_of("sensitivity/sensitivity.py"),
    script:
        "../scripts/sensitivity/sensitivity.py"


# This job uses one core, but other jobs here would disturb its clock. A cluster sets a core aside.
# `threads` is a function, since the executor is unknown while rules are read.
rule costs:
    """The time and space of the two kinds of pruning."""
    input:
        FIRST_CUT,
    output:
        f"{CORPUS}/costs.csv",
    log:
        f"{LOGS}/costs.log",
    benchmark:
        f"{TIMINGS}/costs.tsv"
    conda:
        ENVIRONMENT
    threads: lambda wildcards: workflow.cores if workflow.local_exec and not workflow.remote_exec else 1
    resources:
        mem_mb=memory(12),
    params:
        depth=TRIALS[0].depth,
        labels=cut_labels,
        code=code_of("sensitivity/costs.py"),
    script:
        "../scripts/sensitivity/costs.py"


join_parts(
    cut_labels,
    sensitivity=for_trials(f"{CUT}/d{{depth}}.sensitivity.csv", TRIALS),
    crossover=for_trials(f"{CUT}/d{{depth}}.crossover.csv", TRIALS),
)
