rule join:
    """Join the jobs' rows into one exhibit's CSV file."""
    input:
        lambda wildcards: expand(PARTS[wildcards.name], corpus=wildcards.corpus),
    output:
        "results/{corpus}/{name}.csv",
    log:
        "results/{corpus}/logs/join-{name}.log",
    benchmark:
        "results/{corpus}/timings/join-{name}.tsv"
    wildcard_constraints:
        name="|".join(PARTS),
    priority: FIRST
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
    params:
        code=code("join"),
    script:
        "../scripts/join.py"


rule figure:
    """Draw a figure from its CSV file alone."""
    input:
        "results/{corpus}/{name}.csv",
    output:
        in_report("results/{corpus}/{name}.png"),
        "results/{corpus}/{name}.pdf",
    log:
        "results/{corpus}/logs/figure-{name}.log",
    benchmark:
        "results/{corpus}/timings/figure-{name}.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
    params:
        caption=caption,
        code=exhibit_code("style.py", "edgemix.mplstyle"),
    script:
        "../scripts/render.py"


rule table:
    """Lay out a table from its CSV file alone."""
    input:
        "results/{corpus}/{name}.csv",
    output:
        "results/{corpus}/{name}.md",
        "results/{corpus}/{name}.tex",
        in_report("results/{corpus}/{name}.html"),
    log:
        "results/{corpus}/logs/table-{name}.log",
    benchmark:
        "results/{corpus}/timings/table-{name}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
    params:
        caption=caption,
        code=exhibit_code("tables.py"),
    script:
        "../scripts/render.py"
