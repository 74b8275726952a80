"""Saying a thing once in the source, and whole in `help()`."""

import inspect
import re
from collections.abc import Callable, Collection
from typing import Any, TypeVar

Documented = TypeVar("Documented", bound=Callable[..., Any])
_ORDER = ("Parameters", "Attributes", "Returns", "Raises", "Warns", "Examples")


def _sections(value: object) -> dict[str, str]:
    summary, *rest = re.split(r"\n\n(\w+)\n-+\n", inspect.getdoc(value) or "")
    return {"": summary, "Parameters": ""} | dict(zip(rest[::2], rest[1::2], strict=True))


def completed_from(
    source: object, without: Collection[str] = ()
) -> Callable[[Documented], Documented]:
    """Give a numpydoc docstring the parameters and sections of `source`'s that it lacks.

    `without` names those to leave out. Examples are never taken.
    """

    def complete(target: Documented) -> Documented:
        own, other = _sections(target), _sections(source)
        listed = re.split(r"\n(?=\S)", f"{other['Parameters']}\n{own['Parameters']}".strip())
        entries = {re.findall(r"\w+", entry)[0]: entry for entry in listed if entry}
        given = inspect.signature(target).parameters
        has_options = any(p.kind is p.VAR_KEYWORD for p in given.values())
        names = dict.fromkeys([*given, *(entries if has_options else ())])
        found = {k: text for k, text in other.items() if k not in (*without, "Examples")} | own
        found["Parameters"] = "\n".join(
            entries[name] for name in names if name in entries and name not in without
        )
        parts = (f"{name}\n{'-' * len(name)}\n{found[name]}" for name in _ORDER if name in found)
        target.__doc__ = "\n\n".join([found[""], *parts])
        return target

    return complete
