"""The warnings and errors of a run's jobs, kept for the process that runs Snakemake to show."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Literal

Kind = Literal["warning", "error"]
_FILE = Path(".snakemake/edgemix-messages.jsonl")


def keep(kind: Kind, line: str) -> None:
    """Add a job's message."""
    with suppress(OSError):  # The disk may be full.
        _FILE.parent.mkdir(exist_ok=True)
        with _FILE.open("a", encoding="ascii") as file:
            file.write(json.dumps([kind, line]) + "\n")


def kept(kind: Kind) -> list[str]:
    """The messages of one kind, each once."""
    lines = {}
    with suppress(OSError, ValueError), _FILE.open(encoding="ascii") as file:
        for own, line in map(json.loads, file):  # The last may be half written.
            lines[line] = own
    return [line for line, own in lines.items() if own == kind]


def forget() -> None:
    """Start a run with none."""
    _FILE.unlink(missing_ok=True)
