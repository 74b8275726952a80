"""Table 1: perplexities with confidence intervals, from a paired bootstrap over sentences."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from edgemix.base.arrays import Array, blocks, sentence_bounds
from edgemix.corpus.prepared import Cut
from edgemix.experiments.text.handing import Losses

Key = tuple[str, str, str]  # estimator, model, adaptation
_RESAMPLES_AT_ONCE = 16


def resampled_perplexities(losses: Array, lengths: Array, resamples: int, seed: int) -> Array:
    """A row for each resample and a column for each model, all on the same sentences."""
    random = np.random.default_rng(seed)
    size = len(lengths)
    columns = np.column_stack([losses, lengths])
    totals = np.empty((resamples, columns.shape[1]))
    for block in blocks(resamples, _RESAMPLES_AT_ONCE):
        drawn = (random.integers(size, size=size) for _ in totals[block])
        totals[block] = np.array([np.bincount(d, minlength=size) for d in drawn], float) @ columns
    return np.exp(totals[:, :-1] / totals[:, -1:])


def compare(
    losses: Mapping[Key, Array], lengths: Array, resamples: int, confidence: float, seed: int
) -> pd.DataFrame:
    """Each model's perplexity; for edge-based ones, the differences from node-based and Katz."""
    stacked = np.column_stack(list(losses.values()))
    observed = dict(zip(losses, np.exp(stacked.sum(axis=0) / lengths.sum()), strict=True))
    draws = resampled_perplexities(stacked, lengths, resamples, seed)
    drawn = dict(zip(losses, draws.T, strict=True))
    tails = [(1 - confidence) / 2, (1 + confidence) / 2]
    rows = []
    for key in losses:
        estimator, model, adapt = key
        row = {"estimator": estimator, "model": model, "adapt": adapt, "perplexity": observed[key]}
        if model == "edge":
            for rival in ((estimator, "node", adapt), (estimator, "katz", "none")):
                name = f"minus_{rival[1]}"
                row[name] = np.round(observed[key] - observed[rival], 9)
                interval = np.quantile(drawn[key] - drawn[rival], tails).round(9)
                row[f"{name}_low"], row[f"{name}_high"] = interval
        rows.append(row)
    return pd.DataFrame(rows).assign(confidence=confidence)


def table1(
    cut: Cut,
    baselines: Losses,
    mixtures: Mapping[str, Losses],
    curves: pd.DataFrame,
    orders: Mapping[str, int],
    **bootstrap: Any,
) -> pd.DataFrame:
    """One cut's rows. `mixtures` is by estimator, and `orders` by model."""
    losses: dict[Key, Array] = {}
    for estimator, own in mixtures.items():
        adaptations = dict.fromkeys(adapt for _, adapt in own)
        rows = [*baselines, *((model, a) for a in adaptations for model in ("node", "edge"))]
        losses |= {(estimator, *row): (baselines | own)[row] for row in rows}
    table = compare(losses, np.diff(sentence_bounds(cut.test)), **bootstrap)
    final = curves.groupby("estimator").last()
    table["online_perplexity"] = [
        np.exp(final.loc[estimator].get(f"{model}_loss", np.nan)) for estimator, model, _ in losses
    ]
    return table.assign(order=table["model"].map(orders))
