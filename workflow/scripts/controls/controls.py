import pandas as pd

from edgemix.experiments.controls import control_tables
from edgemix.experiments.methods.results import measured_trials
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    given = snakemake.params.methods, snakemake.params.bootstrap
    made = [control_tables(*own, *given) for own in measured_trials(snakemake)]
    for name, path in snakemake.output.items():
        write_exhibit(snakemake, pd.concat(own[name] for own in made), path)
