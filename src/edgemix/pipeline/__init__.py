"""Support for the Snakemake workflow: its config, its jobs and their files."""
