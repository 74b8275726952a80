from edgemix.files import atomic_folder
from edgemix.mixture import shards
from edgemix.pipeline.job import reporting
from edgemix.pipeline.mixtures import replay_for

with reporting(snakemake), atomic_folder(snakemake.output[0]) as folder:
    wildcards = snakemake.wildcards
    shard_of = shards.assign(replay_for(snakemake, "none"), int(wildcards.shards))
    for adapt in snakemake.params.adaptations:
        chosen = shard_of == int(wildcards.shard)
        shards.write_shard(replay_for(snakemake, adapt), chosen, folder / adapt, snakemake.threads)
        print(f"{adapt}: {(folder / adapt).stat().st_size:,} bytes")
