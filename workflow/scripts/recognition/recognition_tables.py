from edgemix.base.tidy import join_tables
from edgemix.experiments.recognition.tables import summarised
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    params = snakemake.params
    tables = summarised(join_tables(snakemake.input.splits), seed=params.seed, **params.bootstrap)
    for name, table in tables.items():
        write_exhibit(snakemake, table, snakemake.output[name])
