import pickle
from functools import partial

from edgemix.base.files import atomic_folder
from edgemix.corpus.conll import column_lines
from edgemix.corpus.datasets.documents import naming_sources
from edgemix.corpus.datasets.extraction import extract
from edgemix.experiments import tagged
from edgemix.pipeline.job import reporting

with reporting(snakemake), atomic_folder(snakemake.output[0]) as folder, naming_sources(folder):
    params = snakemake.params
    lines = partial(column_lines, phrase=params.columns["phrase"])
    checksum = extract(params.paths or [snakemake.input.download], params.entry, folder, lines)
    (folder / "content.sha256").write_text(checksum)
    parts = tagged.parts(folder, params.entry, params.seed, params.columns)
    (folder / "parts.pickle").write_bytes(pickle.dumps(parts))
    print(f"content_sha256: {checksum}")
