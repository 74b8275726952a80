import pandas as pd

from edgemix.base.tidy import write_table
from edgemix.experiments.compression import runs
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    grid, method = snakemake.params.settings, snakemake.wildcards.method
    data, tuning = runs.samples(snakemake.input[0], grid["bytes"], grid["tuning_bytes"])
    rows = runs.peers(data) if method == runs.PEERS else runs.mixtures(data, tuning, method, grid)
    about = {"corpus": snakemake.wildcards.corpus}
    write_table(pd.DataFrame(about | row for row in rows), snakemake.output[0])
