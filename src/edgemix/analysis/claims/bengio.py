"""The claims of Bengio et al. (1997)."""

import pandas as pd

from edgemix.analysis.claims.judging import Claim, Finding, grade, span
from edgemix.analysis.common import paper_numbers


def _by_budget(results: pd.DataFrame, column: str) -> pd.DataFrame:
    return results.pivot_table(column, "budget", "method")


def _merging_gain(results: pd.DataFrame) -> pd.Series:
    accuracy = _by_budget(results, "accuracy")
    return 100 * (accuracy["shared"] - accuracy["tree"])


def _merging_helps(results: pd.DataFrame) -> Finding:
    gain = _merging_gain(results)
    return Finding(f"{span(gain, '+.1f')} points", grade(gain > 0))


def _most_at_small_budgets(results: pd.DataFrame) -> Finding:
    gain = _merging_gain(results)
    ours = ", ".join(f"{gain[at]:+.1f} at {at:.0f}" for at in (gain.index[0], gain.index[-1]))
    peaks_early = gain.idxmax() <= gain.index.to_series().median()
    return Finding(ours, grade([gain.iloc[0] > gain.iloc[-1], peaks_early]))


def _merging_costs_time(results: pd.DataFrame) -> Finding:
    seconds = _by_budget(results, "seconds")
    ratio = seconds["shared"] / seconds["tree"]
    timing = ", ".join(f"{ratio[at]:.1f} at {at:.0f}" for at in (ratio.index[0], ratio.index[-1]))
    return Finding("time, merging / none", grade([ratio.iloc[-1] > ratio.iloc[0]]), timing)


def _near_no_budget(results: pd.DataFrame) -> Finding:
    shared = _by_budget(results, "accuracy")["shared"]
    free = results[(results["method"] == "mixture") & (results["model"] == "node")]["accuracy"]
    gap = 100 * (free.iloc[0] - shared.iloc[-1])
    return Finding(f"{gap:.1f} points at {shared.index[-1]:.0f} nodes", grade([gap <= 2.4]))


_GAINS = [
    100 * (paper_numbers.FIGURE3["shared"][b] - p) for b, p in paper_numbers.FIGURE3["tree"].items()
]
CLAIMS = [
    Claim(
        "Merging helps",
        f"{span(_GAINS, '+.1f')} points",
        "Test accuracy is higher at each budget.",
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
        "Merging, at the largest budget, is at most 2.4 points behind the node-based mixture.",
        "figure3",
        _near_no_budget,
        "5000 merged nodes come near a model with no budget",
    ),
]
