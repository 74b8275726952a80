"""Tables as a user's own study would give them, made from the published ones."""

import numpy as np
import pandas as pd
from support import HOME

from edgemix.base.tidy import join_tables

PUBLISHED = HOME / "results/published"
SETTINGS = {"prior": 0.5, "escape": "interpolate", "seed": 1, "split": "sentence", "min_count": 1}


def published(corpus, name):
    return join_tables([PUBLISHED / corpus / f"{name}.csv"])


def own(name, estimator="my_discount"):
    """The first cut of Figure 4 or Table 1, with a user's estimator in Witten-Bell's place."""
    table = published("ptb", name).query("depth == 2").assign(corpus="mine", **SETTINGS)
    table = table.assign(escape=table["escape"].where(table["estimator"] == "good-turing"))
    return table.replace({"estimator": {"witten-bell": estimator}})


def own_table1(baseline="uni_gram", **names):
    table = own("table1", **names).assign(train_unknown_rate=0.05)
    added = table[table["model"] == "katz"].assign(model=baseline, order=1, perplexity=640.0)
    added = added.assign(minus_katz=474.77, minus_katz_low=460.0, minus_katz_high=490.0)
    table = pd.concat([table, added], ignore_index=True)
    lead = (table["perplexity"] - 640).where(table["model"] == "edge")
    ends = {"": 0, "_low": -9, "_high": 9}
    return table.assign(**{f"minus_{baseline}{end}": lead + by for end, by in ends.items()})


def sweep(priors=(0.5,)):
    """Seed s adds s to each perplexity. Edges lose under seed 3, and tie under seed 2."""
    parts = []
    for prior in priors:
        for seed, lead in ((1, -6.0), (2, -0.5), (3, 2.0)):
            rows = own_table1().assign(seed=seed, prior=prior, train_tokens=np.nan)
            is_edge = rows["model"] == "edge"
            rows["perplexity"] += seed + is_edge * 10 * (0.5 - prior)
            for end, by in (("", 0), ("_low", -1), ("_high", 1)):
                rows.loc[is_edge, f"minus_node{end}"] = lead + by
            parts.append(rows.assign(tokens_trained=929_589 + seed))
    return pd.concat(parts, ignore_index=True)


def sweep_curves(priors=(0.5,)):
    """Straight lines, on grids that differ between seeds: seed s lies 0.01 s above the base."""
    parts = []
    for prior in priors:
        for seed in (1, 2, 3):
            rows = own("figure4").assign(seed=seed, prior=prior, train_tokens=np.nan)
            rows["tokens"] += 7 * seed
            is_own = rows["estimator"] != "good-turing"
            base = 1e-7 * prior * rows["tokens"] + 0.04 * is_own
            parts.append(rows.assign(difference=base + 0.01 * seed))
    return pd.concat(parts, ignore_index=True)
