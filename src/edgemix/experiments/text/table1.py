"""Table 1: perplexities with confidence intervals, from a paired bootstrap over sentences."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from edgemix.base.arrays import Array, sentence_bounds
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.bootstrap import interval, resampled_ratios
from edgemix.experiments.text.losses import Losses

Key = tuple[str, str, str]  # estimator, model, adaptation
_BUILT_IN = ("katz", "kneser-ney", "node", "edge")


def compare(
    losses: Mapping[Key, Array], lengths: Array, resamples: int, confidence: float, seed: int
) -> pd.DataFrame:
    """Each model's perplexity, and its differences from its rivals.

    An edge-based mixture's rivals are the node-based one, Katz and the user's baselines. A user's
    baseline has Katz as its rival.
    """
    stacked = np.column_stack(list(losses.values()))
    observed = dict(zip(losses, np.exp(stacked.sum(axis=0) / lengths.sum()), strict=True))
    draws = np.exp(resampled_ratios(stacked, lengths, resamples, seed))
    drawn = dict(zip(losses, draws.T, strict=True))
    own = list(dict.fromkeys(model for _, model, _ in losses if model not in _BUILT_IN))
    rows = []
    for key in losses:
        estimator, model, adapt = key
        row = {"estimator": estimator, "model": model, "adapt": adapt, "perplexity": observed[key]}
        rivals = ["node", "katz", *own] if model == "edge" else ["katz"] * (model in own)
        for name in rivals:
            rival = (estimator, name, adapt if name == "node" else "none")
            row[f"minus_{name}"] = np.round(observed[key] - observed[rival], 9)
            ends = interval(drawn[key] - drawn[rival], confidence)
            row[f"minus_{name}_low"], row[f"minus_{name}_high"] = ends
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
    escapes = table["estimator"].map(final["escape"])
    return table.assign(order=table["model"].map(orders), escape=escapes)
