from pathlib import Path

from edgemix.analysis.folder import render
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    suffixes = tuple(Path(path).suffix[1:] for path in snakemake.output)
    render(Path(snakemake.input[0]), suffixes, **snakemake.params.entry)
