from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.evaluation import as_table
from edgemix.experiments.sensitivity import sensitivity
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    cut = Cut.open(snakemake.input[0])
    tables = sensitivity(cut, int(snakemake.wildcards.depth), **snakemake.params.grid)
    for rows, path in zip(tables, snakemake.output, strict=True):
        write_table(as_table(cut, rows).assign(vocabulary=snakemake.params.cut["vocabulary"]), path)
