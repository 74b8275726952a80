"""The claims of Bengio et al. (1997)."""

import pandas as pd

from edgemix.analysis.claims.judging import UNCLEAR, Claim, Finding, grade, span
from edgemix.analysis.common import paper_numbers

_LARGEST_BUDGET = max(paper_numbers.FIGURE3["shared"])
_NO_EFFECT = Finding("merging changed no accuracy", UNCLEAR)


def _by_budget(results: pd.DataFrame, column: str) -> pd.DataFrame:
    return results.pivot_table(column, "budget", "method")


def _merging_gain(results: pd.DataFrame) -> pd.Series:
    accuracy = _by_budget(results, "accuracy")
    return 100 * (accuracy["shared"] - accuracy["tree"])


def _merging_helps(results: pd.DataFrame) -> Finding:
    gain = _merging_gain(results)
    if not gain.any():
        return _NO_EFFECT
    accuracy, columns = _by_budget(results, "accuracy")["shared"], ("accuracy_low", "accuracy_high")
    low, high = (
        _by_budget(results, end if end in results else "accuracy")["tree"] for end in columns
    )
    outcomes = (
        None if low[at] <= own <= high[at] else own > high[at] for at, own in accuracy.items()
    )
    return Finding(f"{span(gain, '+.1f')} points", grade(outcomes))


def _no_trend(gain: pd.Series) -> Finding | None:
    """Why a run cannot show how merging changes with the budget, if it cannot."""
    if len(gain) < 2:
        return Finding(f"one budget, {gain.index[0]:.0f}", UNCLEAR)
    return None if gain.any() else _NO_EFFECT


def _most_at_small_budgets(results: pd.DataFrame) -> Finding:
    gain = _merging_gain(results)
    ours = ", ".join(f"{gain[at]:+.1f} at {at:.0f}" for at in (gain.index[0], gain.index[-1]))
    peaks_early = gain.max() > 0 and gain.idxmax() <= gain.index.to_series().median()
    starts_higher = gain.iloc[0] > max(gain.iloc[-1], 0)
    return _no_trend(gain) or Finding(ours, grade([starts_higher, peaks_early]))


def _merging_costs_time(results: pd.DataFrame) -> Finding:
    seconds = _by_budget(results, "seconds")
    ratio = seconds["shared"] / seconds["tree"]
    timing = ", ".join(f"{ratio[at]:.1f} at {at:.0f}" for at in (ratio.index[0], ratio.index[-1]))
    found = Finding("time, merging / none", grade([ratio.iloc[-1] > ratio.iloc[0]]), timing)
    return _no_trend(_merging_gain(results)) or found


def _near_no_budget(results: pd.DataFrame) -> Finding:
    shared = _by_budget(results, "accuracy")["shared"]
    if _LARGEST_BUDGET not in shared.index:
        return Finding(f"no budget of {_LARGEST_BUDGET} was run", UNCLEAR)
    free = results[(results["method"] == "mixture") & (results["model"] == "node")].iloc[0]
    if free["nodes"] <= _LARGEST_BUDGET:
        return Finding(f"the whole tree has {free['nodes']:.0f} nodes", UNCLEAR)
    gap = 100 * (free["accuracy"] - shared[_LARGEST_BUDGET])
    return Finding(f"{gap:.1f} points at {_LARGEST_BUDGET} nodes", grade([gap <= 2.4]))


_GAINS = [
    100 * (paper_numbers.FIGURE3["shared"][b] - p) for b, p in paper_numbers.FIGURE3["tree"].items()
]
CLAIMS = [
    Claim(
        "Merging helps",
        f"{span(_GAINS, '+.1f')} points",
        "At each budget, test accuracy lies above the interval of no merging.",
        "figure3",
        _merging_helps,
        "Merging contexts raises accuracy",
    ),
    Claim(
        "Merging helps most at small budgets",
        f"{_GAINS[0]:+.1f} at 20, {_GAINS[-1]:+.1f} at 5000",
        "The gain is greater at the smallest budget than at the largest, and peaks in the lower "
        "half of the budgets.",
        "figure3",
        _most_at_small_budgets,
        "Merging helps most at small node budgets",
    ),
    Claim(
        "Merging costs more time as budgets grow",
        "slower, the larger",
        "Its time, over the plain tree's, is greater at the largest budget than at the smallest.",
        "figure3",
        _merging_costs_time,
    ),
    Claim(
        "5000 nodes come near no budget",
        "2.4 points",
        "Merging, at 5000 nodes, is at most 2.4 points behind the node-based mixture.",
        "figure3",
        _near_no_budget,
        "5000 merged nodes come near a model with no budget",
    ),
]
