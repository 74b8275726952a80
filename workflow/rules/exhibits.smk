EXHIBIT = f"{CORPUS}/{{name}}"


rule join:
    """Join the jobs' rows into one exhibit's CSV file."""
    input:
        parts=parts,
    output:
        f"{CORPUS}/{{name,{'|'.join(JOINED)}}}.csv",
    log:
        f"{LOGS}/join-{{name}}.log",
    benchmark:
        f"{TIMINGS}/join-{{name}}.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
    params:
        labels=lambda wildcards: JOINED[wildcards.name]["labels"](wildcards),
        code=code_of("exhibits/join.py"),
    script:
        "../scripts/exhibits/join.py"


rule figure:
    """Draw a figure from its CSV file alone."""
    input:
        f"{EXHIBIT}.csv",
    output:
        in_report(f"{EXHIBIT}.png"),
        f"{EXHIBIT}.pdf",
    log:
        f"{LOGS}/figure-{{name}}.log",
    benchmark:
        f"{TIMINGS}/figure-{{name}}.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
    params:
        caption=caption,
        entry=corpus_settings("beside_papers"),
        code=code_of(
            "exhibits/render.py", loads=["analysis/**/{name}.py", "analysis/**/*.mplstyle"]
        ),
    script:
        "../scripts/exhibits/render.py"


rule table:
    """Lay out a table from its CSV file alone."""
    input:
        f"{EXHIBIT}.csv",
    output:
        f"{EXHIBIT}.md",
        f"{EXHIBIT}.tex",
        in_report(f"{EXHIBIT}.html"),
    log:
        f"{LOGS}/table-{{name}}.log",
    benchmark:
        f"{TIMINGS}/table-{{name}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
    params:
        caption=caption,
        entry=corpus_settings("beside_papers"),
        code=code_of("exhibits/render.py", loads=["analysis/**/{name}.py"]),
    script:
        "../scripts/exhibits/render.py"


rule verdicts:
    """Judge each claim that a corpus's results bear on."""
    input:
        tables=judged_tables,
    output:
        f"{CORPUS}/verdicts.csv",
    log:
        f"{LOGS}/verdicts.log",
    benchmark:
        f"{TIMINGS}/verdicts.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
    params:
        code=code_of("exhibits/verdicts.py"),
    script:
        "../scripts/exhibits/verdicts.py"


rule notebook:
    """Run a notebook on this run's tables."""
    input:
        tables=notebook_tables,
    output:
        f"{CORPUS}/notebooks/{{notebook}}.ipynb",
    log:
        f"{LOGS}/notebook-{{notebook}}.log",
    benchmark:
        f"{TIMINGS}/notebook-{{notebook}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
    params:
        source=lambda wildcards: code_hash(HOME / f"notebooks/{wildcards.notebook}.ipynb"),
        code=code_of("exhibits/notebook.py", loads=["__init__.py", "analysis/**/*.py"]),
    script:
        "../scripts/exhibits/notebook.py"
