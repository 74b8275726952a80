"""The claims of Wu, Wu and Chi (2009), judged on cross-validated syllable or word error rates."""

from functools import partial

import pandas as pd

from edgemix.analysis.claims.judging import HOLDS, Claim, Finding, by_intervals, grade, known
from edgemix.analysis.common.error_rates import change

_CURED = 0.01  # how far above the baseline's error rate still counts as a cure


def _below_zero(name: str, contrasts: pd.DataFrame) -> Finding:
    rows = contrasts[contrasts["contrast"] == name]
    ours = ", ".join(f"{change(row)} at {100 * row.share:.10g} %" for row in rows.itertuples())
    return Finding(ours, by_intervals(rows["change_low"], rows["change_high"]))


def _product_cures(contrasts: pd.DataFrame) -> Finding:
    better = _below_zero("short: product - plain", contrasts).verdict
    name = "short: product - baseline"
    gaps = contrasts[contrasts["contrast"] == name]["change"]
    close = known(gaps, gaps <= _CURED) or [None]
    ours = f"{_below_zero(name, contrasts).ours}, against the baseline"
    return Finding(ours, grade([True, *close]) if better == HOLDS else better)


def _claim(claim: str, paper: str, difference: str, contrast: str, in_full: str) -> Claim:
    rule = f"The paired interval of {difference} lies below zero."
    return Claim(claim, paper, rule, "contrasts", partial(_below_zero, contrast), in_full)


CLAIMS = [
    _claim(
        "Long units help",
        "-0.3 and -0.6 points",
        "the product's errors less the baseline's",
        "product - baseline",
        "Long units lower the error rate",
    ),
    _claim(
        "Long units starve short ones",
        "remarkably",
        "the baseline's errors less those of plain training's short units",
        "short: baseline - plain",
        "Plain training of long units harms the short ones",
    ),
    _claim(
        "A lattice does not cure that",
        "not measured",
        "the baseline's errors less those of the lattice's short units",
        "short: baseline - lattice",
        "Training in a lattice harms the short units too",
    ),
    Claim(
        "The product cures it",
        "a gap remains",
        "Its short units beat plain training's by paired intervals, and come within a point of "
        "the baseline.",
        "contrasts",
        _product_cures,
        "Product HMMs prevent that harm",
    ),
    _claim(
        "The product beats plain training",
        "-0.2 to -2.2 points",
        "the product's errors less plain training's",
        "product - plain",
        "Product HMMs beat plain training",
    ),
    _claim(
        "It does so more with more long units",
        "-1.1 to -2.1 points",
        "that difference at the largest set less that at the smallest",
        "the lead's growth",
        "The product's lead grows with the number of long units",
    ),
]
