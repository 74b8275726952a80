"""No verdict that the run cannot give."""

import numpy as np
import pytest
from made_up import published

from edgemix.analysis import verdicts
from edgemix.analysis.claims.judging import FAILS, HOLDS, IN_PART, UNCLEAR, below_zero, grade


@pytest.mark.parametrize(
    ("outcomes", "verdict"),
    [
        ([True, True], HOLDS),
        ([True, None], IN_PART),
        ([False, None], FAILS),
        ([None, None], UNCLEAR),
        ([], UNCLEAR),
    ],
)
def test_an_undecided_part_neither_holds_nor_fails(outcomes, verdict):
    assert grade(outcomes) == verdict


def test_only_a_real_interval_that_leaves_out_zero_decides():
    intervals = [(-2, -1), (1, 2), (-1, 1), (-1, 0), (-1, -1), (np.nan, np.nan)]
    assert [below_zero(*ends) for ends in intervals] == [True, False, None, None, None, None]


def noisy(table):
    wide = {
        f"minus_{r}_{end}": v for r in ("node", "katz") for end, v in (("low", -99), ("high", 99))
    }
    return table.assign(**wide)


CASES = {
    "a tiny test text": ("ptb", "table1", noisy, "Edges beat nodes", UNCLEAR),
    "wide intervals": ("ptb", "table1", noisy, "The differences are significant", UNCLEAR),
    "no clear winner": ("ptb", "table1", noisy, "Both estimators agree", IN_PART),
    "Katz's unigram": ("ptb", "table1", lambda t: t.assign(order=1), "Mixtures come close", None),
    "a shallow mixture": (
        "ptb",
        "table1",
        lambda t: t.assign(depth=1),
        "Mixtures come close",
        None,
    ),
    "nodes still lead": (
        "ptb",
        "figure4",
        lambda t: t.assign(difference=-1),
        "Nodes lead",
        UNCLEAR,
    ),
    "another depth": ("ptb", "figure4", lambda t: t.assign(depth=t.depth + 4), "Nodes lead", None),
    "a late first point": (
        *("ptb", "figure4", lambda t: t.assign(tokens=t.tokens + 10**8)),
        *("Nodes lead", UNCLEAR),
    ),
    "too short to cross": (
        *("ptb", "sensitivity", lambda t: t.assign(first_difference=-1, final_difference=-1)),
        *("Some prior", UNCLEAR),
    ),
    "letters": ("ptb", "sensitivity", lambda t: t.assign(alphabet=30), "Add-½", None),
    "an instant": ("ptb", "costs", lambda t: t.assign(seconds=0.001), "Time and space", IN_PART),
    "few words": ("cmudict", "letters", lambda t: t.assign(lead_error=9.0), "Edges help", UNCLEAR),
    "few errors": ("an4", "systems", lambda t: t.assign(words=40), "Context removes", UNCLEAR),
    "the best weight at an end": (
        *("an4", "lm_weight", lambda t: t[t.weight <= t.weight[t.change.isna()].max()]),
        *("The language model's weight", IN_PART),
    ),
    "three models": ("an4", "perplexity", lambda t: t[:3], "Perplexity predicts", UNCLEAR),
    "equal errors": ("an4", "perplexity", lambda t: t.assign(error_rate=0), "Perplexity", UNCLEAR),
    "no baseline": (
        *("an4", "contrasts", lambda t: t[t.contrast != "short: product - baseline"]),
        *("The product cures", IN_PART),
    ),
}


@pytest.mark.parametrize(
    ("corpus", "name", "change", "claim", "verdict"), CASES.values(), ids=CASES
)
def test_a_run_that_cannot_decide_a_claim_says_so(corpus, name, change, claim, verdict):
    def judged(table):
        found = verdicts.judge({name: table})
        return next(iter(found["verdict"][found["claim"].str.startswith(claim)]), None)

    table = published(corpus, name)
    assert judged(table) not in (None, UNCLEAR)
    assert judged(change(table)) == verdict
