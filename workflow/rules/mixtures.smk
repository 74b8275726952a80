if config["shards"] == 1:

    rule mixtures:
        """Run both mixtures online over the training text, then test them in each way."""
        input:
            rules.cut.output,
        output:
            curve=f"{WORK}/{{cut}}/{{escape}}/{{estimator}}.curve.csv",
            losses=f"{WORK}/{{cut}}/{{escape}}/{{estimator}}.losses.npz",
        log:
            "results/{corpus}/logs/mixtures-{cut}-{escape}-{estimator}.log",
        benchmark:
            "results/{corpus}/timings/mixtures-{cut}-{escape}-{estimator}.tsv"
        priority: FIRST
        conda:
            ENVIRONMENT
        threads: threads_up_to(config["threads"])
        resources:
            mem_mb=memory(8),
        params:
            cut=cut_settings,
            prior=config["prior"],
            adaptations=config["adaptations"],
            code=code("mixtures"),
        script:
            "../scripts/mixtures.py"

else:

    rule shard:
        """Run the subtrees of one share of the previous words."""
        input:
            rules.cut.output,
        output:
            temp(
                directory(f"{WORK}/{{cut}}/{{escape}}/{{estimator}}.shard-{{shard}}-of-{{shards}}")
            ),
        log:
            "results/{corpus}/logs/shard-{cut}-{escape}-{estimator}-{shard}-of-{shards}.log",
        benchmark:
            "results/{corpus}/timings/shard-{cut}-{escape}-{estimator}-{shard}-of-{shards}.tsv"
        priority: FIRST
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory(1.1 + 5 / config["shards"]),
        params:
            cut=cut_settings,
            prior=config["prior"],
            adaptations=config["adaptations"],
            code=code("shard"),
        script:
            "../scripts/shard.py"

    rule mixtures:
        """Gather the shards in text order, and mix the node-based root in."""
        input:
            rules.cut.output,
            shards=expand(
                rules.shard.output,
                shard=range(config["shards"]),
                shards=config["shards"],
                allow_missing=True,
            ),
        output:
            curve=f"{WORK}/{{cut}}/{{escape}}/{{estimator}}.curve.csv",
            losses=f"{WORK}/{{cut}}/{{escape}}/{{estimator}}.losses.npz",
        log:
            "results/{corpus}/logs/mixtures-{cut}-{escape}-{estimator}.log",
        benchmark:
            "results/{corpus}/timings/mixtures-{cut}-{escape}-{estimator}.tsv"
        priority: FIRST
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=1500,
        params:
            cut=cut_settings,
            prior=config["prior"],
            adaptations=config["adaptations"],
            code=code("gather"),
        script:
            "../scripts/gather.py"
