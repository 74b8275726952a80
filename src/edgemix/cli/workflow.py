"""`edgemix run`: the Snakemake workflow, in the current folder."""

import os
import sys
from typing import NoReturn

import edgemix


def run(options: list[str]) -> NoReturn:
    """Become Snakemake. It finds the default profile beside the Snakefile."""
    snakefile = f"--snakefile={edgemix.snakefile()}"
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", snakefile, *options])
