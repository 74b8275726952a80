"""The experiments on words that go past the paper's. Each gives the rows of a tidy table."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from edgemix.arrays import Array, perplexity
from edgemix.backoff.kneser_ney import estimate_kneser_ney
from edgemix.corpus.prepared import Cut
from edgemix.mixture import replay
from edgemix.mixture.experiment import summarize
from edgemix.mixture.odds import PRUNINGS
from edgemix.mixture.online import OnlineMixture
from edgemix.mixture.settings import MAX_DEPTH, Settings, settings_for

Row = dict[str, Any]
_VARIATIONS: list[dict[str, Any]] = [
    {},
    {"model": "node"},
    *({"depth": depth} for depth in (4, 6, MAX_DEPTH)),
    *({"step": step} for step in (0.05, 1.0)),
    *({"prior": prior} for prior in (0.02, 0.5)),
    *({"discount_rate": rate} for rate in (0.0, 0.02)),
    {"prior_rate": 0.0},
    {"recency": False},
]
_REPEATS = 5  # The fastest of them is the least disturbed by other work.


def trained(cut: Cut, settings: Settings) -> OnlineMixture:
    """An online mixture that has learned the training text."""
    mixture = OnlineMixture(cut.alphabet, settings)
    for _ in mixture.learning(cut.train):
        pass
    return mixture


def _frozen_and_adapting(cut: Cut, settings: Settings, text: Array) -> Row:
    mixture = trained(cut, settings)
    frozen = perplexity(mixture.probabilities(text))
    return {"frozen": frozen, "adapting": perplexity(mixture.tester("all")(text))}


def _replayed(cut: Cut, settings: replay.Settings) -> tuple[dict[str, Array], Row]:
    run = replay.Replay(cut.text, cut.alphabet, settings, test_start=cut.test_start)
    curve, tested = summarize(run.pieces(), cut.test_start)
    return curve, {pruning: perplexity(values) for pruning, values in tested.items()}


def _at_depth(cut: Cut, model: str, depth: int) -> Row:
    if model == "kneser-ney":
        logs = estimate_kneser_ney(cut.train, cut.alphabet, depth + 1).log_probabilities(cut.test)
        return {"frozen": perplexity(np.exp(logs)), "adapting": np.nan}
    if model == "good-turing":
        return {"frozen": _replayed(cut, replay.Settings(depth))[1]["edge"], "adapting": np.nan}
    return _frozen_and_adapting(cut, Settings(model, depth), cut.test)


def comparison(cut: Cut, model: str, depths: Iterable[int]) -> Iterator[Row]:
    """Test perplexities of the Kneser-Ney baseline, the paper's mixture, or one of ours."""
    for depth in depths:
        row = {"model": model, "depth": depth, **_at_depth(cut, model, depth)}
        yield row | {"is_default": (model, depth) == (Settings.model, Settings.depth)}


def tuning(cut: Cut) -> Iterator[Row]:
    """Validation perplexity of the default mixture, and with each setting changed in turn."""
    for change in _VARIATIONS:
        told = "".join(f"{k} {v}, not {getattr(Settings, k)}" for k, v in change.items())
        measured = _frozen_and_adapting(cut, replace(Settings(), **change), cut.valid)
        yield {"change": told or "none", **measured}


def sensitivity(
    cut: Cut, depth: int, priors: Iterable[float], escapes: Iterable[str]
) -> Iterator[Row]:
    """The paper's experiment under each prior and escape rule, and with the add-half estimator."""
    grid = [replay.Settings(depth, "good-turing", e, prior) for e in escapes for prior in priors]
    for settings in [*grid, replay.Settings(depth, "kt")]:
        curve, perplexities = _replayed(cut, settings)
        behind = curve["tokens"][curve["difference"] < 0]
        yield {
            **{name: getattr(settings, name) for name in ("depth", "estimator", "escape", "prior")},
            **perplexities,
            "first_difference": curve["difference"][0],
            "final_difference": curve["difference"][-1],
            "nodes_lead_until": behind.max(initial=0),
        }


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
