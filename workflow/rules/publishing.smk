PLANNED = [*all_results(), *all_notebooks()]


rule index:
    """Write each corpus's manifest, and the page that shows all the results."""
    input:
        planned=PLANNED,
    output:
        page=f"{RESULTS}/index.html",
        manifests=[f"{RESULTS}/{corpus}/manifest.json" for corpus in corpora_in(config)],
    log:
        f"{RUN_LOGS}/index.log",
    benchmark:
        f"{RUN_LOGS}/index.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
    params:
        settings=dict(config),
        code=code_of("publishing/index.py", uses=lambda wildcards: users_settings(config)),
    script:
        "../scripts/publishing/index.py"


# With no output and no benchmark, it runs whenever it is asked for.
rule publish:
    """Copy the run's tables and figures to results/published/, with a manifest."""
    input:
        results=all_results(),
    log:
        f"{RUN_LOGS}/publish.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
    params:
        settings=dict(config),
        code=code_of("publishing/publish.py"),
    script:
        "../scripts/publishing/publish.py"
