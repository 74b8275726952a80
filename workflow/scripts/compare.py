from edgemix.base.tidy import join_tables, write_table
from edgemix.corpus.datasets.prepared import Cut, read_facts
from edgemix.experiments.text.losses import labels, read_losses
from edgemix.experiments.text.table1 import table1
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    params, inputs = snakemake.params, snakemake.input
    cut, facts = Cut.open(inputs.tokens[0]), read_facts(inputs.tokens[0])
    baselines = {key: v for path in inputs.baselines for key, v in read_losses(path).items()}
    mixtures = dict(zip(params.estimators, map(read_losses, inputs.losses), strict=True))
    orders = params.orders | dict.fromkeys(["node", "edge"], params.cut["depth"] + 1)
    curves = join_tables(inputs.curves)
    table = table1(cut, baselines, mixtures, curves, orders, seed=params.seed, **params.bootstrap)
    about = labels(snakemake.wildcards.corpus, params.cut)
    sizes = {key: facts[key] for key in ("alphabet", "train_tokens", "test_tokens")}
    table = table.assign(**about, **sizes, unknown_rate=facts["test_unknown_rate"])
    write_table(table[[*about, *table.columns.drop(list(about))]], snakemake.output[0])
