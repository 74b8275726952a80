from edgemix.corpus.datasets.cuts import Cut, read_words
from edgemix.experiments.gains import gains
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    cut, words = Cut.open(snakemake.input[0]), read_words(snakemake.input[0])
    for table, path in zip(gains(cut, words), snakemake.output, strict=True):
        write_exhibit(snakemake, table.assign(**cut.coverage), path)
