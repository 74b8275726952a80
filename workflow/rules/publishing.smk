rule publish:
    """Copy the run's tables and figures to results/published/, with a manifest."""
    input:
        all_results(),
    log:
        "results/logs/publish.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=dict(config),
    script:
        "../scripts/publish.py"
