"""What a claim is, and how outcomes become a verdict."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

HOLDS, IN_PART, FAILS = "holds", "holds in part", "does not hold"
UNCLEAR = "too little data to tell"


class Finding(NamedTuple):
    """What was measured, and the verdict. Timings differ between runs, so they stand apart."""

    ours: str
    verdict: str
    timing: str = ""


class Claim(NamedTuple):
    """`judge` takes the table named by `needs`, and gives None if that holds too little."""

    claim: str
    paper: str
    rule: str
    needs: str
    judge: Callable[..., Finding | None]
    in_full: str = ""  # what tables show, where `claim` is too short to stand alone


def grade(outcomes: Iterable[bool]) -> str:
    """The verdict on a rule with several parts."""
    results = list(outcomes)
    return HOLDS if all(results) else IN_PART if any(results) else FAILS


def by_intervals(lows: Iterable[float], highs: Iterable[float]) -> str:
    """The verdict on a claim that some differences are all below zero."""
    shown, refuted = [high < 0 for high in highs], [low > 0 for low in lows]
    return grade(shown) if any(shown) else FAILS if any(refuted) else UNCLEAR


def span(values: Iterable[float], form: str) -> str:
    """The least and the greatest value, or one if they print alike."""
    listed = list(values)
    return " to ".join(dict.fromkeys(format(end(listed), form) for end in (min, max)))
