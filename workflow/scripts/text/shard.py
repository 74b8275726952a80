from edgemix.base.files import atomic_folder
from edgemix.experiments.text.jobs import replay_for
from edgemix.mixture.replay import shards
from edgemix.pipeline.job import reporting

with reporting(snakemake), atomic_folder(snakemake.output[0]) as folder:
    wildcards = snakemake.wildcards
    shard_of = shards.assign(replay_for(snakemake, "none"), int(wildcards.shards))
    for adapt in snakemake.params.adaptations:
        chosen = shard_of == int(wildcards.shard)
        shards.write_shard(replay_for(snakemake, adapt), chosen, folder / adapt, snakemake.threads)
        print(f"{adapt}: {(folder / adapt).stat().st_size:,} bytes")
