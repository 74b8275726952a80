"""Differences with confidence intervals: which side they are on, and the digits that they need."""

import math
from collections.abc import Iterable

import pandas as pd

from edgemix.analysis.common.tables import cell

_LEAST_DECIMALS, _MOST_DECIMALS = 2, 9


def side(low: float, high: float) -> int | None:
    """-1 for an interval below zero, 1 for one above, 0 if it holds zero; None if it is missing."""
    return None if pd.isna(low) or pd.isna(high) else int(low > 0) - int(high < 0)


def decimals(lows: Iterable[float], highs: Iterable[float]) -> int:
    """Enough that no interval looks like a point, or seems to touch zero when it does not."""
    sizes = []
    for low, high in zip(lows, highs, strict=True):
        sizes += [(high - low) / 2, *[2 * min(abs(low), abs(high))] * bool(side(low, high))]
    needed = (math.ceil(-math.log10(size)) for size in sizes if size > 0)
    return min(max([_LEAST_DECIMALS, *needed]), _MOST_DECIMALS)


def with_interval(value: float, low: float, high: float, digits: int) -> str:
    """Such as "-3.96 [-4.01, -3.91]"."""
    form = f"+.{digits}f"
    return cell(value, form) + (
        "" if side(low, high) is None else f" [{low:{form}}, {high:{form}}]"
    )
