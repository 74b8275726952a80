"""What the Snakefile does before any job starts."""

import os
import shlex
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from edgemix.base.errors import EdgemixError
from edgemix.base.files import atomic

_LAUNCHER = Path(".snakemake/edgemix-python")
# For --brief: all that a whole run makes, with the page last, and what this one was asked for.
PLAN: list[Path] = []
TARGETS: list[str] = []


@contextmanager
def exiting_on_error() -> Iterator[None]:
    """Give a warning or an error in one line, where Snakemake would show a traceback."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda text, *_: print(f"edgemix: warning: {text}", file=sys.stderr)
        try:
            yield
        except (EdgemixError, OSError) as error:
            sys.exit(f"edgemix: error: {error}")


def quote_interpreter() -> None:
    """Let jobs start wherever Python lies. Snakemake gives the shell its path without quotes."""
    if (quoted := shlex.quote(sys.executable)) != sys.executable:
        _LAUNCHER.parent.mkdir(exist_ok=True)
        with atomic(_LAUNCHER) as partial:
            partial.write_bytes(os.fsencode(f'#!/bin/sh\nexec {quoted} "$@"\n'))
            partial.chmod(0o755)
        sys.executable = str(_LAUNCHER)
