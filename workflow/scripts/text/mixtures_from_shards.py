from pathlib import Path

from edgemix.experiments.text.curves import Pieces
from edgemix.experiments.text.jobs import MixtureJob
from edgemix.mixture.replay.shards import gather
from edgemix.pipeline.job import reporting


def run(adapt: str) -> Pieces:
    paths = [Path(folder, adapt) for folder in snakemake.input.shards]
    return gather(job.replay(adapt), paths)


with reporting(snakemake):
    job = MixtureJob(snakemake)
    job.write_results(run)
