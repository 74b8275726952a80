"""Verdicts.

Each claim of the papers, what this run measured, and the rule that gives the verdict.
"""

from collections.abc import Mapping

import pandas as pd

from edgemix.analysis.claims import bengio, our_questions, pereira_singer, picheny, wu
from edgemix.analysis.common.labels import ESTIMATOR_NAMES, MODEL_NAMES, Labels
from edgemix.analysis.common.paper_numbers import is_stand_in
from edgemix.analysis.common.tables import Table

CLAIMS = [
    *pereira_singer.CLAIMS,
    *our_questions.CLAIMS,
    *bengio.CLAIMS,
    *picheny.CLAIMS,
    *wu.CLAIMS,
]
# The manual quotes their verdicts. The small texts count only for what `enwiki` does not judge.
HEADLINE_CORPORA = (
    "enwiki",
    "ptb",
    "reviews",
    "cmudict",
    "treebank-sample",
    "conll2000",
    "aishell",
    "an4",
)
_COLUMNS = ["corpus", "claim", "paper", "ours", "verdict", "timing", "uniform", "rule"]
_HEADINGS = {"uniform": "Under the uniform escape rule"}
_IN_FULL = Labels({claim.claim: claim.in_full for claim in CLAIMS if claim.in_full})


def _built_in(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The tables without a user's estimators and baselines, of which the papers claim nothing."""
    kept = {}
    for name, table in tables.items():
        if "estimator" in table:
            table = table[
                table["estimator"].isna() | table["estimator"].isin(list(ESTIMATOR_NAMES))
            ]
        if name.endswith("table1"):
            table = table[table["estimator"].notna() & table["model"].isin(list(MODEL_NAMES))]
        if not table.empty:
            kept[name] = table
    return kept


def judge(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Make verdicts.csv from one corpus's tables, by their exhibits' names."""
    tables, rows = _built_in(tables), []
    for claim in CLAIMS:
        if claim.needs in tables and (finding := claim.judge(tables[claim.needs])):
            row = {"corpus": tables[claim.needs]["corpus"].iloc[0], "claim": claim.claim}
            row |= {"paper": claim.paper, **finding._asdict(), "uniform": "", "rule": claim.rule}
            literal = tables.get(f"uniform_{claim.needs}")
            if literal is not None and (other := claim.judge(literal)):
                row["uniform"] = f"{other.verdict}: {other.ours}"
            rows.append(row)
    return pd.DataFrame(rows, columns=_COLUMNS)


def headline(verdicts: pd.DataFrame) -> pd.DataFrame:
    """Of the verdicts on `HEADLINE_CORPORA`, those to quote, claim by claim."""
    is_largest = verdicts["corpus"] == HEADLINE_CORPORA[0]
    quoted = verdicts[is_largest | ~verdicts["claim"].isin(verdicts["claim"][is_largest])]
    place = {claim.claim: number for number, claim in enumerate(CLAIMS)}
    return quoted.sort_values("claim", key=lambda claims: claims.map(place), kind="stable")


def _texts(verdicts: pd.DataFrame) -> pd.DataFrame:
    texts = verdicts.astype(object).fillna("").astype(str)
    ours = (texts["ours"] + "; " + texts["timing"]).str.removesuffix("; ")
    return texts.assign(claim=texts["claim"].map(_IN_FULL), ours=ours)


def _table(caption: str, verdicts: pd.DataFrame, columns: list[str]) -> Table:
    shown = [name for name in columns if name != "paper" or is_stand_in(verdicts)]
    header = [_HEADINGS.get(name, name.capitalize()) for name in shown]
    return Table(caption, header, _texts(verdicts)[shown].to_numpy().tolist())


def summary(verdicts: pd.DataFrame) -> Table:
    """The verdicts on several corpora, without their rules."""
    return _table("", verdicts, ["claim", "paper", "ours", "corpus", "verdict"])


def tabulate(verdicts: pd.DataFrame) -> list[Table]:
    """Lay out one corpus's verdicts.csv."""
    if verdicts.empty:
        return [Table("No claim was judged: verdicts use only the built-in estimators.", [], [])]
    texts = _texts(verdicts)
    caption = (
        f"Verdicts on {texts['corpus'].iloc[0]}. A claim holds in part when only some of its rule "
        "is met, unless the rule says otherwise."
    )
    if texts["rule"].str.contains("each cut").any():
        caption += " A cut is one choice of vocabulary size and depth."
        caption += " The verdicts cover the built-in methods only."
    uniform = texts[texts["uniform"] != ""]
    if not uniform.empty:
        changed = uniform[uniform["uniform"].str.split(":").str[0] != uniform["verdict"]]
        listed = "; ".join(changed["claim"]) or "none"
        caption += f" Verdicts that change under the uniform escape rule: {listed}."
    columns = ["claim", "verdict", "ours", "paper", *["uniform"] * (not uniform.empty), "rule"]
    return [_table(caption, verdicts, columns)]
