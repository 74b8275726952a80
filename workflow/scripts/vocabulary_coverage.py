import pandas as pd

from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.prepared import read_facts
from edgemix.experiments.text.losses import labels
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    rows = [
        labels(snakemake.wildcards.corpus, cut) | read_facts(folder)
        for cut, folder in zip(snakemake.params.cuts, snakemake.input, strict=True)
    ]
    write_table(pd.DataFrame(rows), snakemake.output[0])
