from pathlib import Path

from edgemix.base.provenance import HOME
from edgemix.pipeline.job import reporting
from edgemix.pipeline.notebooks import execute

with reporting(snakemake):
    source = HOME / f"notebooks/{snakemake.wildcards.notebook}.ipynb"
    execute(source, snakemake.output[0], Path(snakemake.input.tables[0]).parent)
