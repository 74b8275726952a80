wildcard_constraints:
    prior=r"[\d.e-]+",
    escape="interpolate|backoff|uniform",
    estimator=r"[\w-]+",
    shard=r"\d+",
    shards=r"\d+",


MIXED = f"{CUT}/d{{depth}}-p{{prior}}-{{escape}}"
CURVE = f"{MIXED}/{{estimator}}.curve.csv"
LOSSES = f"{MIXED}/{{estimator}}.losses.npz"
BLOCK = f"{MIXED}/table1-seed{{seed}}.csv"

estimator_spec = lambda wildcards: ESTIMATORS.get(wildcards.estimator, wildcards.estimator)
baseline_entry = lambda wildcards: BASELINES[wildcards.method]


if config["shards"] == 1:

    rule mixtures:
        """Run both mixtures online over the training text, then test them in each way."""
        input:
            tokens=TOKENS,
        output:
            curve=CURVE,
            losses=LOSSES,
        log:
            f"{LOGS}/mixtures-{{draw}}-{{cut}}-{{depth}}-{{prior}}-{{escape}}-{{estimator}}.log",
        benchmark:
            f"{TIMINGS}/mixtures-{{draw}}-{{cut}}-{{depth}}-{{prior}}-{{escape}}-{{estimator}}.tsv"
        priority: FIRST
        conda:
            ENVIRONMENT
        threads: threads_up_to(config["threads"])
        resources:
            mem_mb=memory(8),
        params:
            cut=cut_settings,
            estimator=estimator_spec,
            adaptations=config["adaptations"],
            code=code_of("text/mixtures.py", uses=estimator_spec),
        script:
            "../scripts/text/mixtures.py"

else:

    rule shard:
        """Run the subtrees of one share of the previous words."""
        input:
            tokens=TOKENS,
        output:
            temp(directory(f"{MIXED}/{{estimator}}.shard-{{shard}}-of-{{shards}}")),
        log:
            f"{LOGS}/shard-{{draw}}-{{cut}}-{{depth}}-{{prior}}-{{escape}}-{{estimator}}-{{shard}}-{{shards}}.log",
        benchmark:
            f"{TIMINGS}/shard-{{draw}}-{{cut}}-{{depth}}-{{prior}}-{{escape}}-{{estimator}}-{{shard}}-{{shards}}.tsv"
        priority: FIRST
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(1.1 + 5 / config["shards"]),
        params:
            cut=cut_settings,
            estimator=estimator_spec,
            adaptations=config["adaptations"],
            code=code_of("text/shard.py", uses=estimator_spec),
        script:
            "../scripts/text/shard.py"

    rule mixtures:
        """Gather the shards in text order, and mix the node-based root in."""
        input:
            tokens=TOKENS,
            shards=each(rules.shard.output, shard=range(config["shards"]), shards=config["shards"]),
        output:
            curve=CURVE,
            losses=LOSSES,
        log:
            f"{LOGS}/mixtures-{{draw}}-{{cut}}-{{depth}}-{{prior}}-{{escape}}-{{estimator}}.log",
        benchmark:
            f"{TIMINGS}/mixtures-{{draw}}-{{cut}}-{{depth}}-{{prior}}-{{escape}}-{{estimator}}.tsv"
        priority: FIRST
        conda:
            ENVIRONMENT
        resources:
            mem_mb=1500,
        params:
            cut=cut_settings,
            estimator=estimator_spec,
            adaptations=config["adaptations"],
            code=code_of("text/mixtures_from_shards.py", uses=estimator_spec),
        script:
            "../scripts/text/mixtures_from_shards.py"


# A user's own baseline goes first, so that a broken one stops the run early.
rule baseline:
    """Train one baseline, check it, and store its loss on each test sentence."""
    input:
        tokens=TOKENS,
    output:
        losses=f"{CUT}/baselines/{{method}}.npz",
    log:
        f"{LOGS}/baseline-{{draw}}-{{cut}}-{{method}}.log",
    benchmark:
        f"{TIMINGS}/baseline-{{draw}}-{{cut}}-{{method}}.tsv"
    priority: FIRST + 1 if config["baselines"] else 0
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(10),
    params:
        entry=baseline_entry,
        code=code_of("text/baseline.py", uses=baseline_entry),
    script:
        "../scripts/text/baseline.py"


rule compare:
    """One cut's perplexities, with intervals from a paired bootstrap over sentences."""
    input:
        tokens=TOKENS,
        baselines=each(rules.baseline.output.losses, method=BASELINES),
        curves=by_estimator(CURVE),
        losses=by_estimator(LOSSES),
    output:
        BLOCK,
    log:
        f"{LOGS}/compare-{{draw}}-{{cut}}-{{depth}}-{{prior}}-{{escape}}-{{seed}}.log",
    benchmark:
        f"{TIMINGS}/compare-{{draw}}-{{cut}}-{{depth}}-{{prior}}-{{escape}}-{{seed}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(2),
    params:
        cut=cut_settings,
        estimators=list(ESTIMATORS),
        orders={name: entry["order"] for name, entry in BASELINES.items()},
        bootstrap=config["bootstrap"],
        code=code_of("text/compare.py"),
    script:
        "../scripts/text/compare.py"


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


rule sweep:
    """Table 1's rows and Figure 4's curves for each combination of `sweep`."""
    input:
        blocks=for_trials(BLOCK, swept_trials(config)),
        curves=for_trials(CURVE, swept_trials(config), ESTIMATORS),
    output:
        **exhibit_tables("sweep", "sweep_figure4"),
    log:
        f"{LOGS}/sweep.log",
    benchmark:
        f"{TIMINGS}/sweep.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
    params:
        trials=[trial._asdict() for trial in swept_trials(config)],
        labels=cut_labels,
        code=code_of("text/sweep.py"),
    script:
        "../scripts/text/sweep.py"


join_parts(
    cut_labels, figure4=for_trials(CURVE, TRIALS, ESTIMATORS), table1=for_trials(BLOCK, TRIALS)
)
if config["sweep"]:
    ASKED_FOR.update(["sweep", "sweep_figure4"])
