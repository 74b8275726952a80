"""Whether a user's methods won, in sentences that are computed from the intervals."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from edgemix.analysis.common.intervals import side
from edgemix.analysis.common.settings import groups
from edgemix.base.errors import EdgemixError
from edgemix.base.tidy import join_tables

ONLY_BUILT_IN = "The verdicts on the papers' claims cover the built-in methods only."
CUT = ("vocabulary", "cut_depth")
_LEAST_SENTENCES = 10  # A bootstrap over fewer gives intervals that are far too narrow.
_MOST_NAMED = 12
_ADAPTING = {"weights": "adapts its weights", "all": "adapts its weights and counts"}
_OUTCOMES = {-1: "beats", 1: "loses to", 0: "is too close to call against"}


def with_facts(row: pd.Series, role: str = "method") -> str:
    """A method's or a rival's name, with a baseline's order, or what it learns from test text."""
    order, adapt = (row.get("rival_" * (role == "rival") + key) for key in ("order", "adapt"))
    facts = [f"order {order:.0f}"] if pd.notna(order) else []
    facts += [f"{_ADAPTING[adapt]} on the test text"] if adapt in _ADAPTING else []
    return f"{row[role]} ({', '.join(facts)})" if facts else row[role]


def listed(words: Iterable[str]) -> str:
    """Such as "a, b and c"."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def _named(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return listed(f"“{n}”" if "=" in n else n for n in names)


def _of_one(row: pd.Series, pairs: pd.DataFrame, names: pd.Series) -> str:
    """Baselines come first, so that a long list never leaves them out."""
    pairs = pairs.sort_values("rival_order", key=pd.isna, kind="stable")
    parts = [
        f"{verb} {_named(list(names[rivals]))}"
        for sign, verb in _OUTCOMES.items()
        if len(rivals := pairs["rival"][pairs["side"] == sign])
    ]
    return f"{names[row['method']]} {'; it '.join(parts)}." if parts else ""


def _of_family(rows: pd.DataFrame, pairs: pd.DataFrame, names: pd.Series) -> str:
    """`each` shows a trend, and to name its best row would be to choose on the test text."""
    sides = pairs["side"][pairs["rival"] == "kneser-ney"]
    adapting = rows["adapt"].isin(list(_ADAPTING)).sum()
    return (
        f"Of the {len(rows)} rows of {rows['family'].iloc[0]}"
        + f" ({adapting} adapting on the test text)" * bool(adapting)
        + f", against {names['kneser-ney']}: better {(sides == -1).sum()}, "
        f"worse {(sides == 1).sum()}, too close to call {(sides == 0).sum()}."
    )


def sentences(methods: pd.DataFrame, differences: pd.DataFrame) -> Iterator[str]:
    """On one cut: each own method's standing, and each choice at an end of its list."""
    if (count := differences["sentences"].min()) < _LEAST_SENTENCES:
        yield f"The test text has {count:.0f} sentences, too few to tell which method is better."
        return
    names = pd.Series([with_facts(row) for _, row in methods.iterrows()], methods["method"])
    pairs = differences.assign(side=list(map(side, differences["low"], differences["high"])))
    for rows in sorted(groups(methods[methods["own"].eq(True)], ["family"]), key=len):
        own = pairs[pairs["method"].isin(rows["method"])]
        yield _of_one(rows.iloc[0], own, names) if len(rows) == 1 else _of_family(rows, own, names)
        ends = ", ".join(rows["at_end"].dropna()).split(", ")
        if keys := [f"`{key}`" for key in sorted(set(ends) - {""})]:
            lie = "lies at an end of its list" if len(keys) == 1 else "lie at ends of their lists"
            yield f"For {rows['family'].iloc[0]}, the best {_named(keys)} {lie}."


def answer(place: Path) -> list[str]:
    """Those sentences for each cut of the corpus whose results are in `place`."""
    paths = [place / f"{name}.csv" for name in ("methods", "differences")]
    if not all(path.is_file() for path in paths):
        return []
    with suppress(EdgemixError, LookupError, TypeError):  # A table may be edited past reading.
        cuts = zip(*(groups(join_tables([path]), CUT) for path in paths), strict=False)
        return [
            f"On {title(rows)}: " * (number == 0) + text
            for rows, pairs in cuts
            for number, text in enumerate(sentences(rows, pairs))
        ]
    return []


def title(rows: pd.DataFrame) -> str:
    """The corpus and the cut."""
    first, size = rows.iloc[0], rows["alphabet"].iloc[0] - 2
    return f"{first['corpus']} (vocabulary {size:,.0f}, default depth {first['cut_depth']:.0f})"
