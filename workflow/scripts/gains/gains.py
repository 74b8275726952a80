from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.gains import gains
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    cut, params = Cut.open(snakemake.input[0]), snakemake.params
    for table, path in zip(gains(cut, params.method, params.depth), snakemake.output, strict=True):
        write_exhibit(snakemake, table.assign(**cut.coverage), path)
