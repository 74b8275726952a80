"""The options that say how a text is read, as functions take them by keyword."""

import difflib
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from edgemix.base.errors import EdgemixError
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation


def reading_options(caller: str, given: Mapping[str, Any]) -> tuple[Preparation, ReadOptions]:
    """Part the options by their stage, and refuse any other in the name of `caller`."""
    names = [[own.name for own in fields(kind)] for kind in (Preparation, ReadOptions)]
    for key in given.keys() - {*names[0], *names[1]}:
        close = difflib.get_close_matches(key, [*names[0], *names[1]], n=1)
        remedy = f"did you mean {close[0]!r}?" if close else f"see help(edgemix.{caller})"
        raise EdgemixError(f"{caller} has no option {key!r}; {remedy}")
    preparing, reading = ({key: given[key] for key in own if key in given} for own in names)
    return Preparation(**preparing), ReadOptions(**reading)
