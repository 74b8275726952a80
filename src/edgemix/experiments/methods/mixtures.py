"""A mixture's settings, checked, with the user's functions compiled."""

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from edgemix.base import plugins
from edgemix.base.errors import EdgemixError, require_choice, suggestion
from edgemix.experiments.methods.grids import (
    Context,
    Method,
    contexts_of,
    is_list,
    is_number,
    shown,
)
from edgemix.mixture.formulas.estimators import ESCAPES, ESTIMATORS
from edgemix.mixture.formulas.odds import ADAPTATIONS, PRUNINGS
from edgemix.mixture.replay.functions import UserFunction
from edgemix.mixture.replay.node_estimator import try_estimator, users_estimator
from edgemix.mixture.replay.weighing import RULES, users_rule

DEFAULTS: dict[str, Any] = {
    "pruning": "edge",
    "estimator": "good-turing",
    "counts": "raw",
    "weights": "bayes",
    "prior": 0.5,
    "escape": "interpolate",
    "adapt": "none",
}
KEYS = (*DEFAULTS, "depth", "contexts")
_CHOICES = {
    "pruning": (*PRUNINGS, "none"),
    "counts": ("raw", "continuation"),
    "escape": ESCAPES,
    "adapt": ADAPTATIONS,
}
# The built-in formulas' parameters: the name, the default, and the range as a test and in words.
_PARAMETERS: dict[str, tuple[str, float, Callable[[float], bool], str]] = {
    "witten-bell": ("scale", 1.0, lambda s: s > 0, "above 0"),
    "absolute": ("discount", 0.75, lambda d: 0 < d <= 1, "above 0 and at most 1"),
    "fixed-share": ("share", 0.01, lambda e: 0 <= e <= 1, "from 0 to 1"),
}


@dataclass(frozen=True)
class Formula:
    """An estimator, or a rule for the weights: a built-in one, or the user's `function`."""

    name: str
    function: UserFunction | None = None
    parameters: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True)
class Predictions:
    """All that decides what a tree's nodes predict. Mixtures that agree in it share a replay."""

    contexts: tuple[Context, ...]
    counts: str
    estimator: Formula
    escape: str | None  # None for a user's estimator


@dataclass(frozen=True)
class Mixture:
    """With no mixing it has no weights and no priors, so that equal models compare equal."""

    predictions: Predictions
    pruning: str
    weights: Formula | None
    priors: tuple[float, ...]
    adapt: str

    def columns(self) -> dict[str, Any]:
        """How a table names its settings."""
        own, priors = self.predictions, list(dict.fromkeys(self.priors))
        return {
            "pruning": self.pruning,
            "estimator": own.estimator.name,
            "counts": own.counts,
            "weights": self.weights and self.weights.name,
            "prior": shown(self.priors) if len(priors) > 1 else next(iter(priors), math.nan),
            "contexts": f"[{', '.join(map(str, own.contexts))}]",
            "depth": max(step.back for step in own.contexts),
            "escape": own.escape,
            "adapt": self.adapt,
        }

    def keys(self) -> set[str]:
        """The keys that mean something to it."""
        moot = {"prior", "weights"} if self.weights is None else set()
        moot |= {"escape"} if self.predictions.escape is None else set()
        return {*KEYS, *self.parameters()} - moot

    def parameters(self) -> dict[str, Any]:
        """Those of its estimator and of its weights."""
        weights = self.weights.parameters if self.weights else ()
        return dict(self.predictions.estimator.parameters + weights)


def _priors(given: Any, steps: int) -> tuple[float, ...]:
    priors = list(given) if is_list(given) else [given] * steps
    if len(priors) != steps:
        raise EdgemixError(f"`prior` has {len(priors)} values for {steps} steps; give one for each")
    for prior in (prior for prior in priors if not (is_number(prior) and 0 < prior < 1)):
        raise EdgemixError(f"the prior must lie strictly between 0 and 1, not {prior!r}")
    return tuple(map(float, priors))


class Compiler:
    """Makes mixtures from settings. It compiles each function, and tries each estimator, once."""

    def __init__(self) -> None:
        self._functions: dict[tuple[str, Any], UserFunction] = {}
        self._tried: set[Formula] = set()

    def _function(self, key: str, given: Any) -> UserFunction | None:
        """The user's function under `estimator` or `weights`, or None for a built-in name."""
        is_spec = isinstance(given, str) and plugins.is_plugin(given)
        if not (is_spec or callable(given)):
            require_choice(key, given, ESTIMATORS if key == "estimator" else RULES)
            return None
        if (key, given) not in self._functions:
            function = plugins.resolve(given) if is_spec else given
            with plugins.blaming(given if is_spec else ""):
                compiled = copy.copy(
                    (users_estimator if key == "estimator" else users_rule)(function)
                )
            if is_spec:
                compiled.name, compiled.title = plugins.name_of(given), f"{given}: {compiled.title}"
            self._functions[key, given] = compiled
        return self._functions[key, given]

    def _formula(self, key: str, settings: Method) -> Formula:
        if function := self._function(key, settings[key]):
            values = {name: settings.get(name, own) for name, own in function.defaults.items()}
            for name in values.keys() & {*KEYS, "choose", "each", "use"}:
                raise EdgemixError(f"{function.title} has a parameter named as the key {name!r}")
            for name, value in values.items():
                if not ((is_number(value) or isinstance(value, bool)) and value == value):
                    raise EdgemixError(
                        f"{function.title} needs a number for {name!r}, not {value!r}"
                    )
            return Formula(function.name, function, tuple(values.items()))
        if settings[key] not in _PARAMETERS:
            return Formula(settings[key])
        name, default, is_allowed, wanted = _PARAMETERS[settings[key]]
        value = settings.get(name, default)
        if not (is_number(value) and math.isfinite(value) and is_allowed(value)):
            raise EdgemixError(f"{name} must be a number {wanted}, not {value!r}")
        return Formula(settings[key], None, ((name, float(value)),))

    def keys_taken(self, given: Method) -> set[str]:
        """The keys that mean something beside this estimator and these weights."""
        settings, taken = DEFAULTS | dict(given), set(KEYS)
        for key in ("estimator", "weights"):
            if function := self._function(key, settings[key]):
                taken |= function.defaults.keys()
                taken -= {"escape"} if key == "estimator" else set()
            elif settings[key] in _PARAMETERS:
                taken.add(_PARAMETERS[settings[key]][0])
        return taken

    def mixture(self, given: Method, depth: int) -> Mixture:
        """The mixture of a point's settings. `depth` is the default."""
        settings = DEFAULTS | dict(given)
        for key, choices in _CHOICES.items():
            require_choice("escape rule" if key == "escape" else key, settings[key], choices)
        contexts, estimator = contexts_of(settings, depth), self._formula("estimator", settings)
        weights, priors = (
            self._formula("weights", settings),
            _priors(settings["prior"], len(contexts)),
        )
        for step in (step for step in contexts if isinstance(step.by, str)):
            plugins.resolve(step.by)  # A missing file is then named before any work.
        escape = None if estimator.function else settings["escape"]
        is_alone = estimator == Formula("kt") or escape == "uniform"
        if is_alone and settings["counts"] == "continuation":
            raise EdgemixError(
                "continuation counts reach a node through its parent, which the estimator `kt` "
                "and the escape rule `uniform` ignore; change `counts`"
            )
        if estimator.function and estimator not in self._tried:
            try_estimator(estimator.function, dict(estimator.parameters))
            self._tried.add(estimator)
        predictions = Predictions(contexts, settings["counts"], estimator, escape)
        if settings["pruning"] == "none":
            return Mixture(predictions, "none", None, (), settings["adapt"])
        return Mixture(predictions, settings["pruning"], weights, priors, settings["adapt"])


def refuse_unknown(keys: Mapping[str, Any], taken: set[str]) -> None:
    """Name the first of `keys` that nothing takes."""
    for key in (key for key in keys if key not in taken):
        if key == "escape":
            raise EdgemixError("`escape` applies only to the built-in estimators; remove it")
        owners = [name for name, (own, *_) in _PARAMETERS.items() if own == key]
        remedy = suggestion(key, [*sorted(taken), "choose", "each"])
        remedy = f"it is a parameter of `{owners[0]}`" if owners else remedy
        raise EdgemixError(f"unknown key {key!r}; {remedy}")
