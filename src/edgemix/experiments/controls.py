"""Why do edges win? Tables that are laid out from the methods of config/controls.yaml."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from edgemix.base.arrays import END
from edgemix.base.tidy import Row
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.evaluation import as_table
from edgemix.experiments.methods.contexts import learned_odds
from edgemix.experiments.methods.curves import curve_points, edges_against_nodes, leads
from edgemix.experiments.methods.replaying import Labels
from edgemix.experiments.methods.results import Result
from edgemix.experiments.methods.rows import resolve
from edgemix.experiments.methods.tables import tables
from edgemix.mixture.formulas.odds import PRUNINGS

_NODES = ["estimator", "counts", "contexts", "scale"]  # what a row shares with its constant control
_STOP_BANDS = np.array([0, 0.01, 0.1, 0.4, 0.6, 0.9, 0.99])


def _compared(methods: pd.DataFrame, differences: pd.DataFrame) -> pd.DataFrame:
    """The pairs that differ only in their pruning, and learned weights against constant ones."""
    rows = methods.set_index("method").reindex(columns=[*methods.columns[1:].union(_NODES)])
    rows["unpruned"] = rows.index.str.replace(r", pruning=\w+", "", regex=True)
    rows["place"] = rows["pruning"].map({"none": 0, "node": 1, "edge": 2})
    own, rival = (rows.loc[differences[key]].reset_index() for key in ("method", "rival"))
    by_pruning = (own["unpruned"] == rival["unpruned"]) & (own["place"] > rival["place"])
    alike = (own[_NODES].astype(str).fillna("") == rival[_NODES].astype(str).fillna("")).all(axis=1)
    is_learned = own["weights"].notna() & (own["weights"] != "constant")
    by_weights = alike & is_learned & (rival["weights"] == "constant") & (own["chosen"] != "")
    about = {key: own[key] for key in ("family", "pruning", "weights", "valid_perplexity")}
    against = {f"rival_{key}": rival[key] for key in ("pruning", "weights")}
    return differences.assign(**about, estimator=own["estimator"], **against)[
        by_pruning | by_weights
    ]


def _smoothing(results: Sequence[Result], cut: Cut, differences: pd.DataFrame) -> Iterator[Row]:
    """For each scale, the three prunings at their chosen priors, and again at the prior 1/2."""
    pairs = differences.set_index(["method", "rival"]).sort_index()
    found = {tuple(map(own.row.get, ("family", "scale", "pruning"))): own for own in results}
    for (family, scale, pruning), edge in found.items():
        node, alone = found.get((family, scale, "node")), found.get(("smoothing", scale, "none"))
        if family in ("smoothing", "smoothing-at-half") and pruning == "edge" and node:
            row = {"scale": scale, "priors": "chosen" if family == "smoothing" else "half"}
            row |= {"none": alone.row["perplexity"] if alone else np.nan}
            row |= {own.row["pruning"]: own.row["perplexity"] for own in (node, edge)}
            row |= dict(
                pairs.loc[edge.name, node.name][["difference", "low", "high", "confidence"]]
            )
            row |= {f"{own.row['pruning']}_prior": own.row["prior"] for own in (node, edge)}
            curve = edges_against_nodes(curve_points(cut.test_start), edge.curve, node.curve)
            yield row | {"valid_edge": edge.row["valid_perplexity"]} | leads(curve)


def stopping(cut: Cut, depth: int, threads: int) -> Iterator[Row]:
    """The weights of the paper's two mixtures after training, by their visits and their values."""
    rows = resolve({"paper": {"each": {"pruning": PRUNINGS}}}, depth)
    mixtures, labels = [row.mixtures[0] for row in rows], Labels(cut.train, cut.words)
    for mixture, nodes in learned_odds(mixtures, cut.train, labels, 1, threads):
        # Hardly any token stops before the first step, and those weights would hide the rest.
        steps = nodes["depth"] + (mixture.pruning == "node")
        nodes = nodes[nodes["log_odds"].notna() & (steps >= min(depth, 2))]
        if mixture.pruning == "node":  # A sentence's start has no children, and so no choice.
            is_start = cut.train[nodes["position"] - nodes["depth"]] == END
            nodes = nodes[~is_start | (nodes["depth"] == 0)]
        visits, stop = nodes["visits"].to_numpy(), np.exp(-np.logaddexp(0, -nodes["log_odds"]))
        band = np.searchsorted(_STOP_BANDS, stop, side="right") - 1
        cells = np.log2(visits).astype(np.int64) * len(_STOP_BANDS) + band
        weights, visited = np.bincount(cells), np.bincount(cells, visits)
        for cell in np.flatnonzero(weights):
            doublings, own = divmod(cell, len(_STOP_BANDS))
            about: Row = {
                "pruning": mixture.pruning,
                "estimator": mixture.predictions.estimator.name,
            }
            about |= {"least_visits": 2**doublings, "least_stop": _STOP_BANDS[own]}
            yield about | {"count": weights[cell], "visits": int(visited[cell])}


def control_tables(
    trial: Mapping[str, Any],
    cut: Cut,
    results: Sequence[Result],
    names: Sequence[str],
    bootstrap: Mapping[str, Any],
) -> dict[str, pd.DataFrame]:
    """One cut's exhibits, by name. `names` are those of the controls, in order."""
    made = tables(trial, cut, results, [(name, False) for name in names], bootstrap)
    methods, differences = made["methods"], made["differences"]
    labels = {key: trial[key] for key in ("vocabulary", "depth")}
    return {
        "controls": methods,
        "control_differences": _compared(methods, differences),
        "smoothing": as_table(cut, _smoothing(results, cut, differences)).assign(**labels),
    }
