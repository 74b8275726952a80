from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.classes import without_classes
from edgemix.experiments.evaluation import as_table
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    cut = Cut.open(snakemake.input[0])
    rows = [without_classes(cut, snakemake.wildcards.method)]
    write_table(as_table(cut, rows), snakemake.output[0])
