import numpy as np

from edgemix.backoff.katz import estimate_katz
from edgemix.base.arrays import sentence_losses
from edgemix.corpus.datasets.prepared import Cut
from edgemix.experiments.text.losses import write_losses
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    cut, katz = Cut.open(snakemake.input[0]), snakemake.params.katz
    min_counts = dict(enumerate(katz["min_counts"], 2))
    table = estimate_katz(cut.train, cut.alphabet, katz["order"], min_counts)
    print("n-grams kept:", [len(level.word) for level in table.levels])
    losses = sentence_losses(cut.test, np.exp(table.log_probabilities(cut.test)))
    write_losses({("katz", "none"): losses}, snakemake.output[0])
