from pathlib import Path

from edgemix.analysis.verdicts import judge
from edgemix.pipeline.job import reporting
from edgemix.pipeline.results import join_tables, write_table

with reporting(snakemake):
    tables = {Path(path).stem: join_tables([path]) for path in snakemake.input}
    write_table(judge(tables), snakemake.output[0])
