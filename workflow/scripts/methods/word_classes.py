import numpy as np

from edgemix.base.files import atomic
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.methods.replaying import Labels
from edgemix.pipeline.job import reporting

with reporting(snakemake), atomic(snakemake.output[0]) as partial:
    cut, wildcards = Cut.open(snakemake.input.tokens), snakemake.wildcards
    labels = Labels(cut.train, cut.words, int(wildcards.seed))
    np.save(partial, labels.class_of(int(wildcards.classes)))
