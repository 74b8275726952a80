# The trials of each version of Figure 4 and Table 1.
UNIFORM = [trial._replace(escape="uniform") for trial in TRIALS]
mixture_jobs = lambda trial: planning.estimator_jobs(config, trial)
table_jobs = lambda trial: planning.baseline_jobs(config) + mixture_jobs(trial)
CURVES = {
    "figure4": measured(TRIALS, mixture_jobs),
    "uniform_figure4": measured(UNIFORM, mixture_jobs),
    "sweep_figure4": measured(swept_trials(config), mixture_jobs),
}
BLOCKS = {
    "table1": measured(TRIALS, table_jobs),
    "uniform_table1": measured(UNIFORM, table_jobs),
    "sweep": measured(swept_trials(config), table_jobs),
}


rule figure4:
    """Both mixtures' online loss over the training text."""
    input:
        **results_of(lambda wildcards: CURVES[wildcards.name]),
    output:
        f"{CORPUS}/{{name,{'|'.join(CURVES)}}}.csv",
    log:
        f"{LOGS}/{{name}}.log",
    benchmark:
        f"{TIMINGS}/{{name}}.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
    params:
        trials=lambda wildcards: CURVES[wildcards.name],
        labels=split_labels,
        code=code_of("text/figure4_curves.py"),
    script:
        "../scripts/text/figure4_curves.py"


rule table1:
    """Test perplexities, with intervals from a paired bootstrap over sentences."""
    input:
        **results_of(lambda wildcards: BLOCKS[wildcards.name]),
    output:
        f"{CORPUS}/{{name,{'|'.join(BLOCKS)}}}.csv",
    log:
        f"{LOGS}/{{name}}.log",
    benchmark:
        f"{TIMINGS}/{{name}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
    params:
        trials=lambda wildcards: BLOCKS[wildcards.name],
        bootstrap=config["bootstrap"],
        labels=split_labels,
        code=code_of("text/table1_rows.py"),
    script:
        "../scripts/text/table1_rows.py"


rule coverage:
    """How much of the text each cut's vocabulary covers."""
    input:
        tokens=lambda wildcards: [for_trial(TOKENS, wildcards, trial) for trial in TRIALS],
    output:
        f"{CORPUS}/coverage.csv",
    log:
        f"{LOGS}/coverage.log",
    benchmark:
        f"{TIMINGS}/coverage.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
    params:
        cuts=config["cuts"],
        labels=cut_labels,
        code=code_of("text/vocabulary_coverage.py"),
    script:
        "../scripts/text/vocabulary_coverage.py"


if config["sweep"]:
    ASKED_FOR.update(["sweep", "sweep_figure4"])
