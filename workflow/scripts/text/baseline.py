import numpy as np

from edgemix.base.arrays import sentence_losses
from edgemix.corpus.datasets.cuts import Cut, read_words
from edgemix.experiments.text.losses import write_losses
from edgemix.experiments.text.methods import baseline_logs
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    cut, words = Cut.open(snakemake.input.tokens), read_words(snakemake.input.tokens)
    logs = baseline_logs(snakemake.params.entry, cut.train, words, cut.test)
    losses = sentence_losses(cut.test, np.exp(logs))
    write_losses({(snakemake.wildcards.method, "none"): losses}, snakemake.output.losses)
