from edgemix.corpus.datasets.export import write_split
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    write_split(snakemake.input.tokens, dict(snakemake.output.items()))
