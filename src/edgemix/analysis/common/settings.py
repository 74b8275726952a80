"""The columns that say which settings made a row: grouping by them, and putting them in words.

Older tables lack most of these columns, so each function passes over those that are missing.
"""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from edgemix.base.unknown_words import unknown_words_caveat

SOURCES = ("corpus", "run")
CUT = ("vocabulary", "depth")
MIXING = ("prior", "escape")
SPLITTING = ("seed", "split", "min_count")
_WORDING = {
    "corpus": "{}",
    "run": "run {}",
    "vocabulary": "at most {:,.0f} words",
    "depth": "depth {:.0f}",
    "train_tokens": "at most {:,.0f} training tokens",
    "prior": "prior {}",
    "method": "{}",
    "escape": "escape rule {}",
    "seed": "seed {:.0f}",
    "split": "split by {}",
    "min_count": "words seen at least {:.0f} times",
}


def groups(rows: pd.DataFrame, names: Iterable[str]) -> list[pd.DataFrame]:
    """The rows that agree in these columns, in order of appearance. An empty cell is a value."""
    keys = [name for name in names if name in rows]
    return [own for _, own in rows.groupby(keys, sort=False, dropna=False)] if keys else [rows]


def varying(rows: pd.DataFrame, names: Iterable[str]) -> list[str]:
    """Those of the columns that hold several values. A user's estimator has no `escape` at all."""

    def varies(name: str) -> bool:
        # A limit on tokens that only goes with a cut tells no rows apart, and is seldom reached.
        parts = groups(rows, CUT) if name == "train_tokens" else [rows]
        return any(part[name].nunique(name == "escape") > 1 for part in parts)

    return [name for name in names if name in rows and varies(name)]


def describe(row: Any, names: Iterable[str]) -> list[str]:
    """A phrase for each of these settings that the row has, such as "prior 0.5"."""
    phrases = []
    for name in names:
        if name == "train_tokens" and name in row and pd.isna(row[name]):
            phrases.append("all training tokens")
        elif name == "split" and row.get(name) == "standard":
            phrases.append("the corpus's own split")
        elif pd.notna(row.get(name)):
            phrases.append(_WORDING[name].format(row[name]))
    return phrases


def cut_title(rows: pd.DataFrame) -> str:
    """The depth, and the number of words in the vocabulary, which may differ between seeds."""
    sizes = dict.fromkeys(f"{size - 2:,.0f}" for size in rows["alphabet"].agg(["min", "max"]))
    return f"depth {rows['depth'].max():.0f}, {' to '.join(sizes)} words"


def rare_words_note(rows: pd.DataFrame) -> str:
    """A sentence on `min_count`, if that made any training words unknown."""
    least = rows["min_count"].max() if "min_count" in rows else 1
    if not least > 1:
        return ""
    rare = "only once" if least == 2 else f"fewer than {least:.0f} times"
    where = "" if (rows["min_count"].dropna() == least).all() else " for some of these results"
    return f"Words seen {rare} in training count as unknown{where}."


def unknown_words_notes(rows: pd.DataFrame) -> str:
    """`rare_words_note`, and a warning if unknown words decide the perplexities of any row."""
    rates = rows.reindex(columns=["unknown_rate", "train_unknown_rate"])
    caveats = (
        unknown_words_caveat(test, training_rate=None if pd.isna(training) else training)
        for test, training in rates.dropna(subset="unknown_rate").drop_duplicates().to_numpy()
    )
    caveat = next(filter(None, caveats), None)
    rare = rare_words_note(rows)
    reason = rare and "That lets the models learn how often a new word comes."
    return " ".join(filter(None, [rare, reason, caveat and f"Warning: {caveat}."]))
