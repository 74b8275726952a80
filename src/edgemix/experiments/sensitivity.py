"""How the prior and the escape rule change the paper's experiment, and what each pruning costs."""

import time
from collections.abc import Sequence

import numpy as np
import pandas as pd

from edgemix.base.tidy import Row
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.evaluation import replayed, trained
from edgemix.mixture.formulas.odds import PRUNINGS
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.settings import settings_for
from edgemix.mixture.replay.driver import ReplaySettings

_REPEATS = 5  # The fastest of them is the least disturbed by other work.


def sensitivity(
    cut: Cut, depth: int, priors: Sequence[float], escapes: Sequence[str]
) -> tuple[list[Row], list[Row]]:
    """A row for each prior and escape rule, and one for add-half; and the lowest prior's curve."""
    grid = [ReplaySettings(depth, "good-turing", e, prior) for e in escapes for prior in priors]
    rows, points = [], []
    for settings in [*grid, ReplaySettings(depth, "kt")]:
        curve, perplexities = replayed(cut, settings)
        about = {
            name: getattr(settings, name) for name in ("depth", "estimator", "escape", "prior")
        }
        ends = {
            "first_difference": curve["difference"][0],
            "final_difference": curve["difference"][-1],
        }
        behind = curve["tokens"][curve["difference"] < 0]
        rows.append(about | perplexities | ends | {"nodes_lead_until": behind.max(initial=0)})
        if settings == ReplaySettings(depth, "good-turing", escapes[0], min(priors)):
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
