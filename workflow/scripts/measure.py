from importlib import import_module

from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.evaluation import as_table
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    cut, params = Cut.open(snakemake.input[0]), snakemake.params
    rows = import_module(f"edgemix.experiments.{params.experiment}").measure(cut, **params.settings)
    write_exhibit(snakemake, as_table(cut, rows), snakemake.output[0])
