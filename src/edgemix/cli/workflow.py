"""`edgemix run`: the Snakemake workflow, in the current folder."""

import os
import sys
from typing import NoReturn

from edgemix.provenance import HOME


def run(options: list[str]) -> NoReturn:
    """Become Snakemake. It finds the default profile beside the Snakefile."""
    snakefile = f"--snakefile={HOME / 'Snakefile'}"
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", snakefile, *options])
