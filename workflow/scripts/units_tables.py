from edgemix.base.tidy import join_tables, write_table
from edgemix.experiments.units.tables import summarised
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    params, splits = snakemake.params, join_tables([snakemake.input.chosen])["splits"].iloc[0]
    counts = join_tables(snakemake.input.folds)
    for name, table in summarised(counts, splits, seed=params.seed, **params.bootstrap).items():
        table.insert(0, "corpus", snakemake.wildcards.corpus)
        write_table(table, snakemake.output[name])
