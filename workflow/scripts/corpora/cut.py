from pathlib import Path

from edgemix.base.files import atomic_folder
from edgemix.corpus.datasets.cuts import cut
from edgemix.pipeline.job import reporting

with reporting(snakemake), atomic_folder(snakemake.output[0]) as folder:
    wanted, min_count = snakemake.params.cut, snakemake.params.min_count
    sizes = (wanted["vocabulary"], wanted.get("train_tokens"))
    print(cut(Path(snakemake.input[0]), *sizes, folder, min_count, wanted.get("vocabulary_tokens")))
