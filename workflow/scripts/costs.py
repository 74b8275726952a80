from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.prepared import Cut
from edgemix.experiments.evaluation import as_table
from edgemix.experiments.sensitivity import costs
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    cut = Cut.open(snakemake.input[0])
    rows = costs(cut, snakemake.params.depth)
    write_table(as_table(snakemake.wildcards.corpus, cut, rows), snakemake.output[0])
