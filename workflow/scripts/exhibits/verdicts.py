from pathlib import Path

from edgemix.analysis.verdicts import judge
from edgemix.base.tidy import join_tables, write_table
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    tables = {Path(path).stem: join_tables([path]) for path in snakemake.input.tables}
    write_table(judge(tables), snakemake.output[0])
