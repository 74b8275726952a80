from edgemix.experiments.methods.results import measured_trials
from edgemix.experiments.text import figure4, joined
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    tables = [figure4(*trial) for trial in measured_trials(snakemake)]
    is_swept = snakemake.wildcards.name == "sweep_figure4"
    write_exhibit(snakemake, joined(tables, snakemake.params.trials, is_swept), snakemake.output[0])
