import numpy as np

from edgemix.analysis.bootstrap import compare
from edgemix.arrays import sentence_bounds
from edgemix.corpus.prepared import Cut, read_facts
from edgemix.pipeline.job import reporting
from edgemix.pipeline.results import join_tables, labels, read_losses, write_table

with reporting(snakemake):
    params, inputs = snakemake.params, snakemake.input
    baselines = {key: v for path in inputs.baselines for key, v in read_losses(path).items()}
    losses = {}
    for estimator, path in zip(params.estimators, inputs.losses, strict=True):
        mixtures = read_losses(path)
        adaptations = dict.fromkeys(adapt for _, adapt in mixtures)
        rows = [*baselines, *((model, a) for a in adaptations for model in ("node", "edge"))]
        losses |= {(estimator, *row): (baselines | mixtures)[row] for row in rows}

    lengths = np.diff(sentence_bounds(Cut.open(inputs.tokens[0]).test))
    table = compare(losses, lengths, seed=params.seed, **params.bootstrap)

    final = join_tables(inputs.curves).groupby("estimator").last()
    table["online_perplexity"] = [
        np.exp(final.loc[estimator].get(f"{model}_loss", np.nan)) for estimator, model, _ in losses
    ]
    table["order"] = [params.orders.get(model, params.cut["depth"] + 1) for _, model, _ in losses]
    facts = read_facts(inputs.tokens[0])
    about = labels(snakemake.wildcards.corpus, params.cut)
    sizes = {key: facts[key] for key in ("alphabet", "train_tokens", "test_tokens")}
    table = table.assign(**about, **sizes, unknown_rate=facts["test_unknown_rate"])
    write_table(table[[*about, *table.columns.drop(list(about))]], snakemake.output[0])
