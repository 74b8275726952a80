from edgemix.base.tidy import join_tables
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    write_exhibit(snakemake, join_tables(snakemake.input.parts), snakemake.output[0])
