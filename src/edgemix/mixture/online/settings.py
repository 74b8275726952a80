"""An online mixture's settings, and their defaults."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from edgemix.base.errors import EdgemixError, require_choice, require_integer
from edgemix.mixture.formulas.estimators import ONLINE_ESTIMATORS
from edgemix.mixture.formulas.odds import PRUNINGS, SMALLEST, prior_odds

MAX_DEPTH = 32  # "Unbounded" stops here, so that a text that repeats itself stays linear.


@dataclass(frozen=True)
class MixtureSettings:
    """The defaults were chosen on validation text; the `tuning` table shows their worth."""

    model: str = "edge"
    depth: int = 8
    estimator: str = "kneser-ney"
    prior: float = 0.1
    step: float = 0.2  # how far the probability of stopping moves toward its posterior
    discount_rate: float = 0.005  # how fast Kneser-Ney's discounts are learned,
    prior_rate: float = 0.05  # and its priors by depth and count
    recency: bool = True  # whether adapting to a text also favours its latest words

    def __post_init__(self) -> None:
        require_choice("model", self.model, PRUNINGS)
        require_choice("estimator", self.estimator, ONLINE_ESTIMATORS)
        require_integer("depth", self.depth, 0, MAX_DEPTH)
        prior_odds(self.prior)
        if not 0 < self.step <= 1:
            raise EdgemixError(f"step must be above 0 and at most 1, not {self.step!r}")
        if not (0 <= self.discount_rate < math.inf and 0 <= self.prior_rate < math.inf):
            raise EdgemixError("a learning rate must be 0 or more")


def settings_for(
    model: str = "edge", estimator: str | None = None, **given: Any
) -> MixtureSettings:
    """The defaults, or with one of the paper's estimators its exact algorithm, but for `given`."""
    usual = MixtureSettings(model)
    if estimator not in (None, usual.estimator):
        usual = MixtureSettings(model, 2, str(estimator), 0.5, 1.0, 0.0, 0.0, recency=False)
    for name in (name for name, value in given.items() if np.ndim(value)):
        raise EdgemixError(f"`{name}` must be one value; for lists of them, use `edgemix.study`")
    plain = {name: np.asarray(value).item() for name, value in given.items() if value is not None}
    return replace(usual, **plain)


def unmixed(settings: MixtureSettings) -> MixtureSettings:
    """The same predictors with no mixing: the odds of stopping early start at nil, and stay."""
    return replace(settings, prior=SMALLEST, step=SMALLEST, prior_rate=0.0)
