"""From each speaker's errors to the exhibits' tables."""

from typing import Any

import numpy as np
import pandas as pd

from edgemix.base.tidy import Row
from edgemix.experiments.speech_data import Rates

_BASELINES = {
    "clustered": "mono",
    "tree": "clustered",
    "node": "tree",
    "edge": "tree",
    "adapted": "tree",
}


def _baseline_system(row: Row) -> Row:
    return (
        {"lm": "loop"} if row["lm"] != "loop" else {"system": _BASELINES.get(row["system"], "mono")}
    )


def summarised(counts: pd.DataFrame, **bootstrap: Any) -> dict[str, pd.DataFrame]:
    """The four tables, by name. All folds count as one set."""
    counts = counts.assign(set=np.where(counts["split"].astype(str) == "test", "test", "folds"))
    study = dict(iter(counts.groupby("study")))

    def table(rows: pd.DataFrame, keys: list[str], baseline: Any, *more: str) -> pd.DataFrame:
        about = rows.groupby(keys, sort=False)[["tied_states", *more]].mean().round(1).reset_index()
        return about.merge(Rates(rows, keys, **bootstrap).table(baseline), on=keys)

    systems = [
        table(rows, ["system", "lm"], _baseline_system, "order", "weight", "penalty").assign(
            set=name
        )
        for name, rows in reversed(list(study["systems"].groupby("set")))
    ]
    weights = study["lm_weight"]
    best = weights[weights["is_chosen"].eq(True)]["weight"].iloc[0]
    sums = (
        study["perplexity"]
        .groupby(["lm", "order"], sort=False)[["log_probability", "words", "sentences"]]
        .sum()
    )
    perplexity = np.exp(-sums["log_probability"] / (sums["words"] + sums["sentences"])).to_numpy()
    return {
        "systems": pd.concat(systems),
        "tied_states": table(
            study["tied_states"], ["system", "states"], lambda _: {"system": "tree"}
        ),
        "lm_weight": table(weights, ["lm", "order", "weight"], lambda _: {"weight": best}),
        "perplexity": table(
            study["perplexity"], ["lm", "order"], lambda _: {"lm": "loop", "order": 0}
        ).assign(perplexity=perplexity),
    }
