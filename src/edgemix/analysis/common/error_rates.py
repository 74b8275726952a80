"""Error rates with their confidence intervals, in tables and in figures."""

from typing import Any

import pandas as pd

WER_LABEL = "word error rate, %"


def rate(row: Any) -> str:
    """A row's error rate in per cent, with its interval."""
    return f"{100 * row.error_rate:.1f} [{100 * row.low:.1f}, {100 * row.high:.1f}]"


def change(row: Any) -> str:
    """The difference from the reference system in percentage points, with a paired interval."""
    if pd.isna(getattr(row, "change", None)):
        return ""
    return f"{100 * row.change:+.1f} [{100 * row.change_low:+.1f}, {100 * row.change_high:+.1f}]"


def interval_note(rows: pd.DataFrame, over: str = "speakers") -> str:
    """A caption's sentence on the intervals."""
    level = 100 * rows["confidence"].iloc[0]
    return f"Brackets hold {level:.10g} % confidence intervals, from a bootstrap over {over}."


def plot_rates(axes: Any, x: Any, rows: pd.DataFrame, **style: Any) -> None:
    """Plot error rates in per cent, with their intervals as error bars."""
    bars = 100 * abs(rows[["low", "high"]].to_numpy().T - rows["error_rate"].to_numpy())
    axes.errorbar(x, 100 * rows["error_rate"], bars, **{"marker": "o", "elinewidth": 0.6} | style)
