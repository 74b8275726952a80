"""What the commands share in reading and writing."""

import json
import os
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from edgemix.base.errors import EdgemixError, warn
from edgemix.base.files import require_writable
from edgemix.corpus.io.archives import files_in
from edgemix.corpus.io.json_records import WrittenNumber

_ENCODER = json.JSONEncoder(ensure_ascii=False, default=str)  # Parquet has dates.
_SURROGATE = re.compile("[\ud800-\udfff]")


def show_progress() -> bool:
    """Bars are for a person at a terminal."""
    return sys.stderr.isatty()


def as_json(value: object) -> str:
    """A number that was read from JSON is written as it was."""
    if isinstance(value, dict):
        pairs = (f"{_ENCODER.encode(str(name))}: {as_json(own)}" for name, own in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list) and not set(map(type, value)).isdisjoint(
        (dict, list, WrittenNumber)
    ):
        return "[" + ", ".join(map(as_json, value)) + "]"
    return value.text if isinstance(value, WrittenNumber) else _ENCODER.encode(value)


def print_json(value: object) -> None:
    """One line of JSON."""
    line = as_json(value)
    print(_SURROGATE.sub(lambda half: f"\\u{ord(half[0]):x}", line))  # UTF-8 cannot hold these.


def print_figures(figures: Mapping[str, Any], as_json: bool) -> None:
    """A JSON object, or a name and a value on each line."""
    if as_json:
        print_json(figures)
        return
    for name, value in figures.items():
        print(f"{name}\t{value:.8g}" if isinstance(value, float) else f"{name}\t{value}")


def _holds(source: str, target: Path) -> bool:
    """Whether an input is the file `target`, or a folder that has it under any name."""
    if source == "-":
        return sys.stdin is not None and os.path.samestat(os.fstat(0), target.stat())
    files = files_in(source) if os.path.isdir(source) else [Path(source)]
    is_inside = Path(source).resolve() in target.parents
    return is_inside or any(file.exists() and file.samefile(target) for file in files)


def require_destination(output: str, inputs: Iterable[str]) -> None:
    """Refuse, before any work, an output that cannot be written or would destroy an input."""
    if output == "-":
        raise EdgemixError("-o needs the name of a file; a model cannot go to standard output")
    require_writable(output)
    target = Path(output).resolve()
    for source in map(os.fspath, filter(None, inputs)):
        if target.exists() and _holds(source, target):
            raise EdgemixError(f"{output} is an input too, and would be lost; choose another name")
        if Path(source).resolve() in target.parents:
            warn(f"{output} goes into {source}, so it will be an input if that is read again")
