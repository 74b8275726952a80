"""Our mixtures against modified Kneser-Ney and the user's baselines, at each depth."""

from collections.abc import Iterator, Sequence

import numpy as np

from edgemix.base.tidy import Row
from edgemix.corpus.datasets.cuts import Cut
from edgemix.experiments.evaluation import frozen_and_adapting
from edgemix.experiments.methods.grids import Method
from edgemix.experiments.methods.measuring import tested
from edgemix.mixture.formulas.odds import PRUNINGS
from edgemix.mixture.online.settings import MixtureSettings


def compare(cut: Cut, model: str, baseline: Method | None, depths: Sequence[int]) -> Iterator[Row]:
    """Test perplexities of one of our mixtures, of the paper's, or of a baseline's entry."""
    for depth in depths:
        if model in PRUNINGS:
            measured = frozen_and_adapting(cut, MixtureSettings(model, depth), cut.test)
        else:
            method = {**baseline, "order": depth + 1} if baseline else {"estimator": model}
            [result] = tested({model: method}, cut, depth)
            measured = {"frozen": result.row["perplexity"], "adapting": np.nan}
        is_default = (model, depth) == (MixtureSettings.model, MixtureSettings.depth)
        yield {"model": model, "depth": depth, **measured, "is_default": is_default}
