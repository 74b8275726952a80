from importlib import import_module

from edgemix.analysis.tables import save
from edgemix.pipeline.job import reporting
from edgemix.pipeline.results import join_tables

with reporting(snakemake):
    tabulate = import_module(f"edgemix.analysis.{snakemake.params.module}").tabulate
    save(tabulate(join_tables(snakemake.input)), snakemake.output)
