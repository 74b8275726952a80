"""Our mixtures against modified Kneser-Ney, at each depth."""

from collections.abc import Iterable, Iterator

import numpy as np

from edgemix.base.tidy import Row
from edgemix.corpus.datasets.prepared import Cut
from edgemix.experiments.evaluation import baseline, frozen_and_adapting, replayed
from edgemix.mixture.online.settings import MixtureSettings
from edgemix.mixture.replay.driver import ReplaySettings


def _at_depth(cut: Cut, model: str, depth: int) -> Row:
    if model == "kneser-ney":
        return baseline(cut, depth, cut.test)
    if model == "good-turing":
        return {"frozen": replayed(cut, ReplaySettings(depth))[1]["edge"], "adapting": np.nan}
    return frozen_and_adapting(cut, MixtureSettings(model, depth), cut.test)


def comparison(cut: Cut, model: str, depths: Iterable[int]) -> Iterator[Row]:
    """Test perplexities of the Kneser-Ney baseline, the paper's mixture, or one of ours."""
    for depth in depths:
        row = {"model": model, "depth": depth, **_at_depth(cut, model, depth)}
        yield row | {"is_default": (model, depth) == (MixtureSettings.model, MixtureSettings.depth)}
