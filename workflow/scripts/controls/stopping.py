import pandas as pd

from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.controls import stopping
from edgemix.experiments.evaluation import as_table
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    tables = []
    for own, cut in zip(snakemake.params.cuts, map(Cut.open, snakemake.input.tokens), strict=True):
        table = as_table(cut, stopping(cut, own["depth"], snakemake.threads))
        tables.append(table.assign(vocabulary=own["vocabulary"], depth=own["depth"]))
    write_exhibit(snakemake, pd.concat(tables), snakemake.output[0])
