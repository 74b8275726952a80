from pathlib import Path

import pandas as pd

from edgemix.base.tidy import join_tables, write_table
from edgemix.experiments.recognition import runs
from edgemix.experiments.speech_data import with_dictionary
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    params, grid = snakemake.params, snakemake.params.settings
    corpus = with_dictionary(Path(snakemake.input.recordings[0]), grid["normalisation"])
    split, chosen = snakemake.wildcards.split, join_tables([snakemake.input.chosen]).iloc[0]
    bench = runs.Bench(corpus, corpus.split(split, grid["folds"], params.seed))
    rows = runs.measure(bench, grid, chosen.to_dict(), with_curves=split != "test")
    write_table(pd.DataFrame({"split": split} | row for row in rows), snakemake.output[0])
