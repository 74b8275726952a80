"""The claims of Picheny's lecture (2012), judged on cross-validated word error rates."""

import pandas as pd

from edgemix.analysis.claims.judging import Claim, Finding, below_zero, by_intervals, grade
from edgemix.analysis.common.error_rates import change

_FEWEST_ERRORS = 50  # With fewer, chance alone moves a count by 30 %: two standard deviations.
_FEWEST_MODELS = (
    5  # Among fewer, a rank correlation of 0.7 comes by chance one time in six or more.
)


def _with_word_loop(systems: pd.DataFrame) -> pd.DataFrame:
    return systems[(systems["set"] == "folds") & (systems["lm"] == "loop")].set_index("system")


def _context_helps(systems: pd.DataFrame) -> Finding:
    rates, words = (_with_word_loop(systems)[column] for column in ("error_rate", "words"))
    removed = 100 * (1 - rates[["clustered", "tree"]] / rates["mono"])
    outcomes = removed >= 30 if rates["mono"] * words["mono"] >= _FEWEST_ERRORS else []
    return Finding("triphones {:.0f} %, trees {:.0f} %".format(*removed), grade(outcomes))


def _trees_beat_clustering(systems: pd.DataFrame) -> Finding:
    tree = _with_word_loop(systems).loc["tree"]
    return Finding(f"{change(tree)} points", by_intervals([tree.change_low], [tree.change_high]))


def _weight_matters(curve: pd.DataFrame) -> Finding | None:
    if curve["weight"].nunique() < 2:
        return None
    shown = curve[
        curve["change"].isna() | curve["weight"].isin(curve["weight"].agg(["min", "max"]))
    ]
    ours = ", ".join(
        f"{100 * row.error_rate:.1f} % at {row.weight:.10g}" for row in shown.itertuples()
    )
    ends = shown.dropna(subset="change")
    worse = list(map(below_zero, -ends["change_high"], -ends["change_low"]))
    return Finding(ours, grade([*worse, None][:2]))  # The chosen weight may itself be an end.


def _perplexity_predicts(models: pd.DataFrame) -> Finding:
    parts = (models, models[models["order"] > 1])
    found = [part["perplexity"].rank().corr(part["error_rate"].rank()) for part in parts]
    ours = "rank correlation {:.2f}; from order 2 up, {:.2f}".format(*found)
    can_tell = [len(part) >= _FEWEST_MODELS and part["error_rate"].nunique() > 1 for part in parts]
    outcomes = (value >= 0.7 if can else None for value, can in zip(found, can_tell, strict=True))
    return Finding(ours, grade(outcomes))


CLAIMS = [
    Claim(
        "Context removes 30 to 50 % of errors",
        "30 to 50 %",
        "Clustered triphones and trees each make at least 30 % fewer errors than monophones.",
        "systems",
        _context_helps,
        "Phonetic context removes 30 to 50 % of word errors",
    ),
    Claim(
        "Trees beat clustering",
        "-0.6 to -0.8 points",
        "The paired interval of their errors less the clustered triphones' lies below zero.",
        "systems",
        _trees_beat_clustering,
        "Decision trees beat clustered triphones",
    ),
    Claim(
        "The language model's weight matters",
        "it must be tuned",
        "Both ends of the grid are worse than the chosen weight, by paired intervals.",
        "lm_weight",
        _weight_matters,
    ),
    Claim(
        "Perplexity predicts errors",
        "they correlate",
        "Their rank correlation is at least 0.7, over all models and over those with context.",
        "perplexity",
        _perplexity_predicts,
        "Perplexity predicts word errors",
    ),
]
