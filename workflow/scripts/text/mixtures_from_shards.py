from pathlib import Path

from edgemix.experiments.text.jobs import replay_for, write_results
from edgemix.mixture.replay.shards import gather
from edgemix.pipeline.job import reporting


def run(adapt):
    paths = [Path(folder, adapt) for folder in snakemake.input.shards]
    return gather(replay_for(snakemake, adapt), paths)


with reporting(snakemake):
    write_results(snakemake, run)
