"""Our mixtures against modified Kneser-Ney and the user's baselines, at each depth."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from edgemix.base.arrays import perplexity
from edgemix.base.tidy import Row
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.evaluation import frozen_and_adapting, replayed
from edgemix.experiments.text.methods import baseline_logs
from edgemix.mixture.online.settings import MixtureSettings
from edgemix.mixture.replay.driver import ReplaySettings


def _at_depth(cut: Cut, model: str, depth: int) -> Row:
    if model == "good-turing":
        return {"frozen": replayed(cut, ReplaySettings(depth))[1]["edge"], "adapting": np.nan}
    return frozen_and_adapting(cut, MixtureSettings(model, depth), cut.test)


def compare_mixture(cut: Cut, model: str, depths: Iterable[int]) -> Iterator[Row]:
    """Test perplexities of the paper's mixture, or of one of ours."""
    for depth in depths:
        row = {"model": model, "depth": depth, **_at_depth(cut, model, depth)}
        yield row | {"is_default": (model, depth) == (MixtureSettings.model, MixtureSettings.depth)}


def compare_baseline(
    cut: Cut, words: Sequence[str], name: str, entry: Mapping[str, Any], depths: Iterable[int]
) -> Iterator[Row]:
    """The same rows for a baseline, given its entry in the config."""
    for depth in depths:
        logs = baseline_logs({**entry, "order": depth + 1}, cut.train, words, cut.test)
        row = {"model": name, "depth": depth, "frozen": perplexity(np.exp(logs))}
        yield row | {"adapting": np.nan, "is_default": False}
