from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.cuts import Cut, read_words
from edgemix.experiments.comparison import compare_baseline, compare_mixture
from edgemix.experiments.evaluation import as_table
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    tokens, name, params = snakemake.input[0], snakemake.wildcards.method, snakemake.params
    cut = Cut.open(tokens)
    if params.entry["use"]:
        rows = compare_baseline(cut, read_words(tokens), name, params.entry, params.depths)
    else:
        rows = compare_mixture(cut, name, params.depths)
    write_table(as_table(cut, rows), snakemake.output[0])
