"""What the commands share in reading and writing."""

import json
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from edgemix.base.errors import EdgemixError
from edgemix.base.files import require_writable


def show_progress() -> bool:
    """Bars are for a person at a terminal."""
    return sys.stderr.isatty()


def print_json(value: object) -> None:
    """One line of JSON."""
    print(json.dumps(value, ensure_ascii=False))


def print_figures(figures: Mapping[str, Any], as_json: bool) -> None:
    """A JSON object, or a name and a value on each line."""
    if as_json:
        print_json(figures)
        return
    for name, value in figures.items():
        print(f"{name}\t{value:.8g}" if isinstance(value, float) else f"{name}\t{value}")


def require_destination(output: str, inputs: Iterable[str]) -> None:
    """Refuse, before any work, an output that cannot be written or would destroy an input."""
    if output == "-":
        raise EdgemixError("-o needs the name of a file; a model cannot go to standard output")
    require_writable(output)
    target = Path(output).resolve()
    for source in (Path(path) for path in inputs if path and target.exists()):
        if source.exists() and (source.samefile(target) or source.resolve() in target.parents):
            raise EdgemixError(f"{output} is an input too, and would be lost; choose another name")
