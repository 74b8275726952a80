from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.prepared import Cut, read_words
from edgemix.experiments.gains import gains
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    tables = gains(Cut.open(snakemake.input[0]), read_words(snakemake.input[0]))
    for table, path in zip(tables, snakemake.output, strict=True):
        table.insert(0, "corpus", snakemake.wildcards.corpus)
        write_table(table, path)
