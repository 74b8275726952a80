from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.evaluation import as_table
from edgemix.experiments.tuning import tuning
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    cut = Cut.open(snakemake.input[0])
    rows = tuning(cut)
    write_exhibit(snakemake, as_table(cut, rows), snakemake.output[0])
