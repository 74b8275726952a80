from edgemix.base.tidy import join_tables, write_table
from edgemix.base.unknown_words import warn_of_unknown_words
from edgemix.corpus.datasets.cuts import Cut, read_facts
from edgemix.experiments.text.losses import read_losses
from edgemix.experiments.text.table1 import table1
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    params, inputs, wildcards = snakemake.params, snakemake.input, snakemake.wildcards
    cut, facts, depth = Cut.open(inputs.tokens), read_facts(inputs.tokens), int(wildcards.depth)
    baselines = {key: v for path in inputs.baselines for key, v in read_losses(path).items()}
    mixtures = dict(zip(params.estimators, map(read_losses, inputs.losses), strict=True))
    orders = params.orders | dict.fromkeys(["node", "edge"], depth + 1)
    bootstrap = params.bootstrap | {"seed": int(wildcards.seed)}
    table = table1(cut, baselines, mixtures, join_tables(inputs.curves), orders, **bootstrap)
    first = {"vocabulary": params.cut["vocabulary"], "depth": depth}
    last = {key: facts[key] for key in ("alphabet", "train_tokens", "test_tokens")}
    last |= {**cut.coverage, "prior": float(wildcards.prior), "escape": table.pop("escape")}
    write_table(table.assign(**first, **last)[[*first, *table, *last]], snakemake.output[0])
    warn_of_unknown_words(facts["test_unknown_rate"], training_rate=facts["train_unknown_rate"])
