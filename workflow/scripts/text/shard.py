from edgemix.base.files import atomic_folder
from edgemix.experiments.text.jobs import MixtureJob
from edgemix.mixture.replay import shards
from edgemix.pipeline.job import reporting

with reporting(snakemake), atomic_folder(snakemake.output[0]) as folder:
    job, wildcards = MixtureJob(snakemake), snakemake.wildcards
    shard_of = shards.assign(job.replay("none"), int(wildcards.shards))
    for adapt in snakemake.params.adaptations:
        chosen = shard_of == int(wildcards.shard)
        shards.write_shard(job.replay(adapt), chosen, folder / adapt, snakemake.threads)
        print(f"{adapt}: {(folder / adapt).stat().st_size:,} bytes")
