"""Mixtures of the prunings of decision trees. The two estimators need scikit-learn."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from edgemix.decision.growing import LikelihoodTree
from edgemix.decision.hedge import Hedge

if TYPE_CHECKING:
    from edgemix.decision.scikit_learn import PruningMixtureClassifier, PruningMixtureRegressor

__all__ = ["Hedge", "LikelihoodTree", "PruningMixtureClassifier", "PruningMixtureRegressor"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'edgemix.decision' has no attribute {name!r}")
    try:
        return getattr(import_module("edgemix.decision.scikit_learn"), name)
    except ModuleNotFoundError as error:
        raise ImportError(f"{name} needs scikit-learn; run `pip install scikit-learn`") from error
