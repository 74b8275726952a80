# snakemake --profile profiles/slurm. docs/performance.md says what to adapt to your cluster.
executor: slurm
jobs: 100
latency-wait: 60
rerun-incomplete: true
default-resources:
  runtime: 120
