from edgemix.base.tidy import join_tables
from edgemix.experiments.units.tables import summarised
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    params, splits = snakemake.params, join_tables([snakemake.input.chosen])["splits"].iloc[0]
    counts = join_tables(snakemake.input.folds)
    for name, table in summarised(counts, splits, seed=params.seed, **params.bootstrap).items():
        write_exhibit(snakemake, table, snakemake.output[name])
