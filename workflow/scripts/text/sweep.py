import numpy as np
import pandas as pd

from edgemix.base.tidy import join_tables
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    trials = snakemake.params.trials
    for paths, output in zip(
        (snakemake.input.blocks, snakemake.input.curves), snakemake.output, strict=True
    ):
        tables = [
            join_tables(own)
            .rename(columns={"train_tokens": "tokens_trained"})
            .assign(seed=trial["seed"], train_tokens=trial["train_tokens"])
            for trial, own in zip(trials, np.reshape(list(paths), (len(trials), -1)), strict=True)
        ]
        # No escape rule applies to a user's estimator, so its rows come once for each rule.
        write_exhibit(snakemake, pd.concat(tables).drop_duplicates(), output)
