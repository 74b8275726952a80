from edgemix.experiments.methods.results import measured_trials
from edgemix.experiments.text import joined, table1
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    params, is_swept = snakemake.params, snakemake.wildcards.name == "sweep"
    tables = [table1(*trial, **params.bootstrap) for trial in measured_trials(snakemake)]
    write_exhibit(snakemake, joined(tables, params.trials, is_swept), snakemake.output[0])
