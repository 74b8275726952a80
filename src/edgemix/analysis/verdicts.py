"""A verdict on each claim that a corpus's results bear on."""

from collections.abc import Mapping

import pandas as pd

from edgemix.analysis.claims import bengio, pereira_singer, picheny, wu
from edgemix.analysis.common.tables import Table

CLAIMS = [*pereira_singer.CLAIMS, *bengio.CLAIMS, *picheny.CLAIMS, *wu.CLAIMS]
# The manual quotes their verdicts. The small texts count only for what `enwiki` does not judge.
HEADLINE_CORPORA = ("enwiki", "ptb", "reviews", "cmudict", "conll2000", "aishell", "an4")


def judge(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Make verdicts.csv from one corpus's tables, by their exhibits' names."""
    rows = []
    for claim in CLAIMS:
        if claim.needs in tables and (finding := claim.judge(tables[claim.needs])):
            row = {"corpus": tables[claim.needs]["corpus"].iloc[0], "claim": claim.claim}
            row |= {"paper": claim.paper, **finding._asdict(), "uniform": "", "rule": claim.rule}
            literal = tables.get(f"uniform_{claim.needs}")
            if literal is not None and (other := claim.judge(literal)):
                row["uniform"] = f"{other.verdict}: {other.ours}"
            rows.append(row)
    return pd.DataFrame(rows)


def headline(verdicts: pd.DataFrame) -> pd.DataFrame:
    """Of the verdicts on `HEADLINE_CORPORA`, those to quote, claim by claim."""
    is_largest = verdicts["corpus"] == HEADLINE_CORPORA[0]
    quoted = verdicts[is_largest | ~verdicts["claim"].isin(verdicts["claim"][is_largest])]
    place = {claim.claim: number for number, claim in enumerate(CLAIMS)}
    return quoted.sort_values("claim", key=lambda claims: claims.map(place), kind="stable")


def _texts(verdicts: pd.DataFrame) -> pd.DataFrame:
    texts = verdicts.astype(object).fillna("")
    return texts.assign(ours=(texts["ours"] + "; " + texts["timing"]).str.removesuffix("; "))


def summary(verdicts: pd.DataFrame) -> Table:
    """The verdicts without their rules."""
    rows = _texts(verdicts)[["claim", "paper", "ours", "corpus", "verdict"]].to_numpy().tolist()
    return Table("", ["Claim", "Paper", "Ours", "Corpus", "Verdict"], rows)


def tabulate(verdicts: pd.DataFrame) -> list[Table]:
    """Lay out verdicts.csv."""
    texts, short = _texts(verdicts), summary(verdicts)
    caption = "Unless a rule says otherwise, a claim holds in part when some of the rule is met."
    literal = texts[texts["uniform"] != ""]
    shown = {"rule": "Rule"}
    if not literal.empty:
        shown = {"uniform": "Under the uniform rule"} | shown
        changed = literal[literal["uniform"].str.split(":").str[0] != literal["verdict"]]
        listed = "; ".join(changed["claim"] + " (" + changed["corpus"] + ")") or "none"
        caption += f" Verdicts that change under the literal uniform escape rule: {listed}."
    more = texts[list(shown)].to_numpy().tolist()
    rows = [[*first, *last] for first, last in zip(short.rows, more, strict=True)]
    return [Table(caption, [*short.header, *shown.values()], rows)]
