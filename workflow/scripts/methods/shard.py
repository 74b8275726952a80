from edgemix.experiments.methods.jobs import shard_job
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    shard_job(snakemake)
