"""`edgemix run` and `edgemix figures`: the workflow, in the current folder."""

import os
import re
import sys
from argparse import Namespace
from typing import NoReturn

import edgemix
from edgemix.cli import brief

_SHOWS_ALL = re.compile(r"--dry-?run|--verbose|--help|-[a-zA-Z]*[nh][a-zA-Z]*")


def run(options: list[str]) -> NoReturn:
    """Run Snakemake. It finds the default profile beside the Snakefile."""
    command = [sys.executable, "-m", "snakemake", f"--snakefile={edgemix.snakefile()}"]
    command += [option for option in options if option != "--brief"]
    if "--brief" in options and not any(map(_SHOWS_ALL.fullmatch, options)):
        sys.exit(brief.run(command))
    os.execv(sys.executable, command)


def figures(arguments: Namespace) -> None:
    """`edgemix figures`."""
    from edgemix.analysis.folder import redraw  # `run` needs no pandas.

    for path in redraw(arguments.folder):
        print(os.path.relpath(path))
