from pathlib import Path

from edgemix.pipeline.finish import finish
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    places = [Path(path).parent for path in snakemake.output.manifests]
    finish(
        Path(snakemake.output.page).parent,
        snakemake.input.planned,
        snakemake.params.settings,
        places,
    )
