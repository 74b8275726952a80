from edgemix.pipeline.job import reporting
from edgemix.pipeline.published import publish

with reporting(snakemake):
    publish(snakemake.input.results, snakemake.params.settings)
