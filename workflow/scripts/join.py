from edgemix.base.tidy import join_tables, write_table
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    write_table(join_tables(snakemake.input), snakemake.output[0])
