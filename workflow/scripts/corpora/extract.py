from edgemix.base.files import atomic_folder
from edgemix.corpus.datasets.extraction import extract
from edgemix.pipeline.job import reporting

with reporting(snakemake), atomic_folder(snakemake.output[0]) as folder:
    paths = snakemake.params.paths or [snakemake.input.download]
    checksum = extract(paths, snakemake.params.entry, folder)
    (folder / "content.sha256").write_text(checksum)
    print(f"content_sha256: {checksum}")
