import numpy as np

from edgemix.backoff.kneser_ney import estimate_kneser_ney
from edgemix.base.arrays import sentence_losses
from edgemix.corpus.datasets.prepared import Cut
from edgemix.experiments.text.losses import write_losses
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    cut = Cut.open(snakemake.input[0])
    table = estimate_kneser_ney(cut.train, cut.alphabet, snakemake.params.order)
    losses = sentence_losses(cut.test, np.exp(table.log_probabilities(cut.test)))
    write_losses({("kneser-ney", "none"): losses}, snakemake.output[0])
