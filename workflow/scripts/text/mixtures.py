from edgemix.experiments.text.jobs import MixtureJob
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    job = MixtureJob(snakemake)
    job.write_results(lambda adapt: job.replay(adapt).pieces(snakemake.threads))
