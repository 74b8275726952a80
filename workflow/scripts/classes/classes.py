from edgemix.base.tidy import write_table
from edgemix.corpus.datasets.cuts import Cut, read_words
from edgemix.experiments.classes import with_classes
from edgemix.experiments.evaluation import as_table
from edgemix.pipeline.job import reporting

with reporting(snakemake):
    cut, params = Cut.open(snakemake.input[0]), snakemake.params
    words = read_words(snakemake.input[0])
    tables = with_classes(cut, params.numbers, params.models, params.seed, words)
    for rows, path in zip(tables, snakemake.output, strict=True):
        write_table(as_table(cut, rows), path)
