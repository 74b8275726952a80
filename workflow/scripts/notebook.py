from pathlib import Path

from edgemix.pipeline.job import reporting
from edgemix.pipeline.notebooks import execute

with reporting(snakemake):
    execute(snakemake.input.notebook, snakemake.output[0], Path(snakemake.input.tables[0]).parent)
