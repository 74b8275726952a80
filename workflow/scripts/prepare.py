from pathlib import Path

from edgemix.base.files import atomic_folder
from edgemix.corpus.datasets.prepared import prepare, read_words
from edgemix.corpus.tokenizer import Preparation
from edgemix.pipeline.job import reporting

with reporting(snakemake), atomic_folder(snakemake.output[0]) as folder:
    params = snakemake.params
    preparation = Preparation(**params.preparation)
    prepare(Path(snakemake.input[0]), preparation, params.entry["split"], params.seed, folder)
    print(f"{len(read_words(folder)):,} distinct symbols")
