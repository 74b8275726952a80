rule verdicts:
    """Judge each claim that a corpus's results bear on."""
    input:
        evidence,
    output:
        "results/{corpus}/verdicts.csv",
    log:
        "results/{corpus}/logs/verdicts.log",
    benchmark:
        "results/{corpus}/timings/verdicts.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
    params:
        code=code("verdicts"),
    script:
        "../scripts/verdicts.py"


rule notebook:
    """Run a notebook on this run's tables."""
    input:
        notebook=lambda wildcards: HOME / f"notebooks/{wildcards.notebook}.ipynb",
        tables=notebook_tables,
    output:
        "results/{corpus}/notebooks/{notebook}.ipynb",
    log:
        "results/{corpus}/logs/notebook-{notebook}.log",
    benchmark:
        "results/{corpus}/timings/notebook-{notebook}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
    params:
        code=code(
            "notebook",
            "analysis/prunings.py",
            "analysis/gains.py",
            "analysis/graphs.py",
            "analysis/figure3.py",
            "__init__.py",
            "decision/hedge.py",
        ),
    script:
        "../scripts/notebook.py"


rule publish:
    """Copy the run's tables and figures to results/published/, with a manifest."""
    input:
        all_results(),
    log:
        "results/logs/publish.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
    params:
        settings=dict(config),
    script:
        "../scripts/publish.py"
