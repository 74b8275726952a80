from importlib import import_module

from edgemix.analysis.style import save
from edgemix.pipeline.job import reporting
from edgemix.pipeline.results import join_tables

with reporting(snakemake):
    draw = import_module(f"edgemix.analysis.{snakemake.params.module}").draw
    save(draw(join_tables(snakemake.input)), snakemake.output)
