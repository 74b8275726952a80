from edgemix.experiments.text.jobs import replay_for, write_results
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    write_results(snakemake, lambda adapt: replay_for(snakemake, adapt).pieces(snakemake.threads))
