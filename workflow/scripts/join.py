from edgemix.pipeline.job import reporting
from edgemix.pipeline.results import join_tables, write_table

with reporting(snakemake):
    write_table(join_tables(snakemake.input), snakemake.output[0])
