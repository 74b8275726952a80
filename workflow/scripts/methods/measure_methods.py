from edgemix.experiments.methods.jobs import measure_job
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    measure_job(snakemake)
