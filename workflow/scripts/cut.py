from pathlib import Path

from edgemix.base.files import atomic_folder
from edgemix.corpus.datasets.prepared import cut
from edgemix.pipeline.job import reporting

with reporting(snakemake), atomic_folder(snakemake.output[0]) as folder:
    wanted = snakemake.params.cut
    print(cut(Path(snakemake.input[0]), wanted["vocabulary"], wanted.get("train_tokens"), folder))
