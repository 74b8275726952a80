from pathlib import Path

from edgemix.analysis.folder import render
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    render(Path(snakemake.input[0]), tuple(Path(path).suffix[1:] for path in snakemake.output))
