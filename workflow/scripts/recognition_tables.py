from edgemix.base.tidy import join_tables, write_table
from edgemix.experiments.recognition.tables import summarised
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    params = snakemake.params
    tables = summarised(join_tables(snakemake.input), seed=params.seed, **params.bootstrap)
    for name, table in tables.items():
        table.insert(0, "corpus", snakemake.wildcards.corpus)
        write_table(table, snakemake.output[name])
