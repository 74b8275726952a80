import pandas as pd

from edgemix.experiments.methods.results import measured_trials
from edgemix.experiments.methods.tables import tables
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    params = snakemake.params
    made = [
        tables(*trial, params.methods, params.bootstrap) for trial in measured_trials(snakemake)
    ]
    for name, path in snakemake.output.items():
        write_exhibit(snakemake, pd.concat(own[name] for own in made), path)
