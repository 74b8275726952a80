from pathlib import Path

from edgemix.base.files import atomic_folder
from edgemix.corpus.datasets.cuts import read_words
from edgemix.corpus.datasets.documents import naming_sources
from edgemix.corpus.datasets.prepared import prepare
from edgemix.corpus.tokenizer import Preparation
from edgemix.pipeline.job import reporting
from edgemix.pipeline.trials import seed_of

text = Path(snakemake.input[0])
with reporting(snakemake), naming_sources(text), atomic_folder(snakemake.output[0]) as folder:
    params, seed = snakemake.params, seed_of(snakemake.wildcards.draw)
    preparation = Preparation(**params.preparation)
    prepare(text, preparation, params.entry["split"], seed, folder)
    print(f"{len(read_words(folder)):,} distinct symbols")
