from edgemix.corpus.prepared import Cut, read_words
from edgemix.pipeline.gains import gains
from edgemix.pipeline.job import reporting
from edgemix.pipeline.results import write_table

with reporting(snakemake):
    tables = gains(Cut.open(snakemake.input[0]), read_words(snakemake.input[0]))
    for table, path in zip(tables, snakemake.output, strict=True):
        table.insert(0, "corpus", snakemake.wildcards.corpus)
        write_table(table, path)
