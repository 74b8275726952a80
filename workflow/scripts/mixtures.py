from edgemix.pipeline.job import reporting
from edgemix.pipeline.mixtures import replay_for, write_results

with reporting(snakemake):
    write_results(snakemake, lambda adapt: replay_for(snakemake, adapt).pieces(snakemake.threads))
