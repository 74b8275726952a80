"""The results page's first sentences: what was run, on which corpora, and what came out."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd

from edgemix.analysis.claims import our_questions
from edgemix.analysis.claims.judging import FAILS, HOLDS, IN_PART, UNCLEAR
from edgemix.analysis.common.corpora import entry_of
from edgemix.analysis.exhibits import BEYOND, EXHIBITS
from edgemix.analysis.methods.answers import ONLY_BUILT_IN, answer, listed
from edgemix.analysis.verdicts import CLAIMS
from edgemix.base.errors import EdgemixError
from edgemix.base.tidy import join_tables

Shown = Mapping[Path, Collection[str]]  # the exhibits of each corpus's folder
_PAPERS_CLAIMS = [claim for claim in CLAIMS if claim not in our_questions.CLAIMS]
_OUTCOMES = {
    HOLDS: "held",
    IN_PART: "held in part",
    FAILS: "failed",
    UNCLEAR: "had too little data",
}


def _columns(place: Path, names: Collection[str], name: str, *columns: str) -> pd.DataFrame:
    """Some columns of an exhibit, with no rows if it is not shown, or was edited past reading."""
    with suppress(EdgemixError, KeyError, OSError):
        if name in names:
            return join_tables([place / f"{name}.csv"])[list(columns)].dropna()
    return pd.DataFrame(columns=columns)


def _sizes(place: Path, names: Collection[str]) -> list[float]:
    sizes = _columns(place, names, "table1", "train_tokens", "test_tokens")
    return list(sizes.apply(pd.to_numeric, errors="coerce").max().dropna())


def in_order(shown: Shown) -> list[Path]:
    """The corpora of the main experiments first, and among those the largest text."""
    rank = {own.experiment: n for n, own in reversed([*enumerate(EXHIBITS.values())][1:])}

    def key(place: Path) -> tuple[int, float]:
        ranks = (rank[EXHIBITS[name].experiment] for name in shown[place] if name != "verdicts")
        return min(ranks, default=len(EXHIBITS)), -sum(_sizes(place, shown[place]))

    return sorted(shown, key=key)


def about(place: Path, names: Collection[str]) -> str:
    """A line on a corpus."""
    line = entry_of(place.name, place).get("about") or "A corpus given for this run."
    if len(sizes := _sizes(place, names)) == 2:
        line += " Table 1 trains on {:,.0f} tokens, and tests on {:,.0f}.".format(*sizes)
    return line


def _outcome(paper: str, shown: Shown) -> str:
    claims = {c.claim: c for c in _PAPERS_CLAIMS if EXHIBITS[c.needs].paper == paper}
    found = [
        (place.name, *row)
        for place, names in shown.items()
        for row in _columns(place, names, "verdicts", "claim", "ours", "verdict").to_numpy()
        if row[0] in claims and row[2] in _OUTCOMES
    ]
    if not found:
        return ""
    corpus, claim, ours, verdict = found[0]
    tally = Counter(row[-1] for row in found)
    counts = listed(f"{tally[own]} {words}" for own, words in _OUTCOMES.items() if tally[own])
    return (
        f" The claim “{claims[claim].in_full or claim}” {_OUTCOMES[verdict]} on {corpus} ({ours})."
        + f" In all, claims were tested {len(found)} times: {counts}." * (len(found) > 1)
    )


def opening(shown: Shown) -> Iterator[str]:
    """The answer on a user's methods, then a short paragraph for each paper and for the rest."""
    own = [text for place in shown if "differences" in shown[place] for text in answer(place)]
    yield from [*own, ONLY_BUILT_IN] * bool(own)
    corpora: dict[str, dict[str, None]] = {}
    for place, names in shown.items():
        for name in (name for name in EXHIBITS if name in names and name != "verdicts"):
            corpora.setdefault(EXHIBITS[name].paper, {})[place.name] = None
    further = corpora.pop(BEYOND, None)
    for paper, used in corpora.items():
        yield f"The experiments of {paper} were run on {listed(used)}.{_outcome(paper, shown)}"
    if further:
        yield f"Experiments beyond the papers were run on {listed(further)}."
