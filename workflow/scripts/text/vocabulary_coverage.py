from edgemix.corpus.datasets.cuts import read_facts
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    rows = [
        {"vocabulary": cut["vocabulary"], "depth": cut["depth"]} | read_facts(folder)
        for cut, folder in zip(snakemake.params.cuts, snakemake.input.tokens, strict=True)
    ]
    write_exhibit(snakemake, rows, snakemake.output[0])
