import pandas as pd

from edgemix.base.tidy import join_tables, write_table
from edgemix.experiments.units import runs
from edgemix.experiments.units.tasks import read_task
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    inputs, grid = snakemake.input, snakemake.params.settings
    chosen = join_tables([inputs.chosen]).iloc[0].to_dict()
    task = read_task(inputs.recordings[0], inputs.text, chosen["normalisation"])
    split = task.corpus.split(snakemake.wildcards.split, grid["folds"], snakemake.params.seed)
    rows = runs.measure(runs.Bench(task, split, chosen), grid)
    write_table(pd.DataFrame(rows), snakemake.output[0])
