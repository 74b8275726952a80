from pathlib import Path

from edgemix.mixture.shards import gather
from edgemix.pipeline.job import reporting
from edgemix.pipeline.mixtures import replay_for, write_results


def run(adapt):
    paths = [Path(folder, adapt) for folder in snakemake.input.shards]
    return gather(replay_for(snakemake, adapt), paths)


with reporting(snakemake):
    write_results(snakemake, run)
