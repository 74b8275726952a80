from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.prepared import Cut
from edgemix.experiments.comparison import comparison
from edgemix.experiments.evaluation import as_table
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    cut = Cut.open(snakemake.input[0])
    rows = comparison(cut, snakemake.wildcards.method, snakemake.params.depths)
    write_table(as_table(snakemake.wildcards.corpus, cut, rows), snakemake.output[0])
