from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.comparison import compare
from edgemix.experiments.evaluation import as_table
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    cut, params = Cut.open(snakemake.input[0]), snakemake.params
    rows = compare(cut, snakemake.wildcards.method, params.entry, params.depths)
    write_table(as_table(cut, rows), snakemake.output[0])
