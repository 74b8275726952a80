"""How the prior and the escape rule change the paper's experiment, and what each pruning costs."""

import time
from collections.abc import Sequence

import numpy as np
import pandas as pd

from edgemix.base.tidy import Row
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.evaluation import trained
from edgemix.experiments.methods.curves import curve_points, edges_against_nodes, leads
from edgemix.experiments.methods.grids import Method
from edgemix.experiments.methods.measuring import tested
from edgemix.mixture.formulas.odds import PRUNINGS
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.settings import settings_for

_REPEATS = 5  # The fastest of them is the least disturbed by other work.


def sensitivity(
    cut: Cut, depth: int, priors: Sequence[float], escapes: Sequence[str]
) -> tuple[list[Row], list[Row]]:
    """A row for each prior and escape rule, and one for add-half; and the lowest prior's curve."""
    both = {"pruning": PRUNINGS}
    methods: dict[str, Method] = {
        "good-turing": {"each": {"escape": escapes, "prior": priors, **both}},
        "kt": {"estimator": "kt", "each": both},
    }
    results, rows, points = tested(methods, cut, depth), [], []
    for edge, node in zip(results[::2], results[1::2], strict=True):
        about = {name: edge.row[name] for name in ("depth", "estimator", "escape", "prior")}
        curve = edges_against_nodes(curve_points(cut.test_start), edge.curve, node.curve)
        perplexities = {"edge": edge.row["perplexity"], "node": node.row["perplexity"]}
        rows.append(about | perplexities | leads(curve))
        if list(about.values())[1:] == ["good-turing", escapes[0], min(priors)]:
            points = pd.DataFrame(about | curve).to_dict("records")
    return rows, points


def costs(cut: Cut, depth: int) -> list[Row]:
    """The time and space that the online tree takes for each kind of pruning, run in turn."""
    rows: dict[str, Row] = {}
    OnlineMixture(cut.alphabet, settings_for()).learn(cut.train[:1])  # Load the kernels first.
    for _ in range(_REPEATS):
        for model in PRUNINGS:
            started = time.thread_time()
            arrays = trained(cut, settings_for(model, "good-turing", depth=depth)).arrays()
            seconds = min(time.thread_time() - started, rows.get(model, {}).get("seconds", np.inf))
            size = sum(array.nbytes for array in arrays.values())
            rows[model] = {"depth": depth, "model": model, "bytes": size, "seconds": seconds}
            del arrays
    return list(rows.values())
