"""Our own two questions about Pereira and Singer's result, which the paper does not ask."""

import pandas as pd

from edgemix.analysis.claims.judging import Claim, Finding, below_zero, grade, span

_CUT = ["vocabulary", "cut_depth"]


def _percent(pairs: pd.DataFrame) -> pd.Series:
    return 100 * pairs["difference"] / (pairs["perplexity"] - pairs["difference"])


def _wins(pairs: pd.DataFrame) -> list[bool | None]:
    return list(map(below_zero, pairs["low"], pairs["high"]))


def _lead_survives(pairs: pd.DataFrame) -> Finding | None:
    pairs = pairs[(pairs["rival_pruning"] == "node") & (pairs["estimator"] == "witten-bell")]
    tuned, paper = (
        pairs[pairs["family"] == name].set_index(_CUT) for name in ("tuned-smoothing", "paper")
    )
    if tuned.empty or not tuned.index.equals(paper.index):
        return None
    keeps_half = _percent(tuned) <= _percent(paper) / 2
    kept = [won and bool(half) for won, half in zip(_wins(tuned), keeps_half, strict=True)]
    ours = (
        f"{span(_percent(tuned), '+.1f')} % perplexity; untuned, {span(_percent(paper), '+.1f')} %"
    )
    return Finding(ours, grade([*_wins(tuned), *kept]))


def _learned_weights_win(pairs: pd.DataFrame) -> Finding | None:
    pairs = pairs[pairs["rival_weights"] == "constant"]
    paper = pairs[(pairs["weights"] == "bayes") & (pairs["pruning"] == "edge")]
    if paper.empty:
        return None
    best = pairs.loc[pairs.groupby([*_CUT, "estimator"])["valid_perplexity"].idxmin()]
    ours = f"the paper's rule {span(_percent(paper), '+.1f')} % perplexity; "
    ours += f"the best rule {span(_percent(best), '+.1f')} %"
    return Finding(ours, grade([*_wins(paper), *_wins(best)]))


CLAIMS = [
    Claim(
        "Our question: the edges' lead survives tuned smoothing",
        "not asked",
        "With Witten-Bell's scale and the prior chosen on validation text, the interval of edges "
        "minus nodes lies below zero in each cut, and the lead is at least half of what it is "
        "with the paper's settings.",
        "control_differences",
        _lead_survives,
    ),
    Claim(
        "Our question: learned weights beat constant ones",
        "not asked",
        "With all priors chosen on validation text, the interval against constant weights lies "
        "below zero in each cut and with each estimator: for the paper's rule on edges, and for "
        "the rule that does best on validation text.",
        "control_differences",
        _learned_weights_win,
    ),
]
