"""What a claim is, and how outcomes become a verdict."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import pandas as pd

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


def grade(outcomes: Iterable[bool | None]) -> str:
    """The verdict on a rule with several parts. A part that the run cannot decide is None."""
    results = list(outcomes)
    if any(results):
        return HOLDS if all(results) else IN_PART
    return UNCLEAR if all(result is None for result in results) else FAILS


def below_zero(low: float, high: float) -> bool | None:
    """Whether an interval lies below zero or above it. A missing one, or a point, shows neither."""
    return bool(high < 0) if low < high and low * high > 0 else None


def by_intervals(lows: Iterable[float], highs: Iterable[float]) -> str:
    """The verdict on a claim that some differences are all below zero."""
    return grade(map(below_zero, lows, highs))


def known(values: pd.Series, outcomes: Iterable[bool]) -> list[bool | None]:
    """The outcome for each of `values`, or None where the value is missing."""
    return [None if gap else own for gap, own in zip(values.isna(), outcomes, strict=True)]


def span(values: Iterable[float], form: str) -> str:
    """The least and the greatest value, or one if they print alike."""
    listed = [value for value in values if not pd.isna(value)] or [math.nan]
    return " to ".join(dict.fromkeys(format(end(listed), form) for end in (min, max)))
