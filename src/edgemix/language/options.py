"""The options that say how a text is read, as functions take them by keyword."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from edgemix.base.errors import EdgemixError, suggestion
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.tokenizer import Preparation


def reading_options(caller: str, given: Mapping[str, Any]) -> tuple[Preparation, ReadOptions]:
    """Part the options by their stage, and refuse any other in the name of `caller`."""
    names = [[own.name for own in fields(kind)] for kind in (Preparation, ReadOptions)]
    for key in given.keys() - (known := [*names[0], *names[1]]):
        raise EdgemixError(f"{caller} has no option {key!r}; {suggestion(key, known)}")
    preparing, reading = ({key: given[key] for key in own if key in given} for own in names)
    return Preparation(**preparing), ReadOptions(**reading)
