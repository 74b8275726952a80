"""How a job starts, and tells of its progress, its warnings and its failure."""

import json
import os
import shlex
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Any

from edgemix.base.errors import EdgemixError, EdgemixWarning
from edgemix.base.files import atomic
from edgemix.pipeline.records import forget_records, write_records

_ERRORS = Path(".snakemake/edgemix-errors.txt")
_LAUNCHER = Path(".snakemake/edgemix-python")
PLAN_VARIABLE = "EDGEMIX_PLAN"


@contextmanager
def reporting(snakemake: Any) -> Iterator[None]:
    """Send a script's output to its log. Warnings and a user's errors reach the terminal too."""
    corpus = snakemake.wildcards.get("corpus")
    about = f"corpus {corpus!r}: " if corpus else ""

    def tell(line: str) -> None:
        print(line)
        print(line, file=sys.stderr)

    def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        say = tell if issubclass(category, EdgemixWarning) else print
        say(f"edgemix: warning: {about}{message}")

    log = Path(snakemake.log[0])
    with log.open("w", encoding="utf-8") as file, redirect_stdout(file), warnings.catch_warnings():
        warnings.showwarning = show
        try:
            forget_records(snakemake)
            yield
            write_records(snakemake)
        except (EdgemixError, OSError) as error:
            line = f"edgemix: error: {about}{error}"
            with suppress(OSError):  # The disk may be full.
                _ERRORS.parent.mkdir(exist_ok=True)
                with _ERRORS.open("a", encoding="utf-8") as errors:
                    print(line, file=errors)
                print(line, flush=True)
            sys.exit(line)
        except Exception:
            traceback.print_exc(file=file)
            raise


def quote_interpreter() -> None:
    """Let jobs start wherever Python lies. Snakemake gives the shell its path without quotes."""
    if (quoted := shlex.quote(sys.executable)) != sys.executable:
        _LAUNCHER.parent.mkdir(exist_ok=True)
        with atomic(_LAUNCHER) as partial:
            partial.write_bytes(os.fsencode(f'#!/bin/sh\nexec {quoted} "$@"\n'))
            partial.chmod(0o755)
        sys.executable = str(_LAUNCHER)


def announce(targets: list[str]) -> None:
    """Tell `edgemix run --brief`, if it is listening, what a whole run makes and where."""
    if path := os.environ.pop(PLAN_VARIABLE, None):
        Path(path).write_text(json.dumps([os.getcwd(), targets]))


def forget_errors() -> None:
    """Start a run with no errors on record."""
    _ERRORS.unlink(missing_ok=True)


def repeat_errors() -> None:
    """End a failed run with its causes, which Snakemake's own report would bury."""
    if _ERRORS.exists():
        for line in dict.fromkeys(_ERRORS.read_text(encoding="utf-8").splitlines()):
            print(line, file=sys.stderr)
