"""What a user can get wrong, as opposed to a bug."""

import difflib
import warnings
from collections.abc import Collection


class EdgemixError(ValueError):
    """Bad input. The message is one line that names the cause and the remedy."""


class EdgemixWarning(UserWarning):
    """The work goes on, with a fallback that the user should know of."""


def warn(message: str) -> None:
    """Tell the user of a fallback."""
    warnings.warn(message, EdgemixWarning, stacklevel=3)


def suggestion(name: object, known: Collection[str]) -> str:
    """The remedy for a name that is none of those `known`."""
    close = difflib.get_close_matches(str(name), list(known), n=1)
    return f"did you mean {close[0]!r}?" if close else f"use one of {', '.join(known)}"


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a setting that is not one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise EdgemixError(f"unknown {name} {value!r}; choose from {', '.join(choices)}")


def require_integer(name: str, value: object, least: int, most: int | None = None) -> None:
    """Refuse a setting that is not a whole number within its limits."""
    whole = hasattr(value, "__index__") and not isinstance(value, bool)
    if not whole or value < least or (most is not None and value > most):  # type: ignore[operator]
        limits = f"of {least} or more" if most is None else f"from {least} to {most}"
        raise EdgemixError(f"{name} must be a whole number {limits}, not {value!r}")
