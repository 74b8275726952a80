"""Baselines: the methods with a key `use`, built in or the user's own."""

import inspect
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from edgemix.backoff.katz import cut_offs, estimate_katz
from edgemix.backoff.kneser_ney import estimate_kneser_ney
from edgemix.base import plugins
from edgemix.base.arrays import END, Array
from edgemix.base.errors import require_choice, require_integer
from edgemix.engine.scorer import Scorer, check_scorer, checked_log_probabilities
from edgemix.experiments.methods.grids import DEFAULT_ORDER, Method, shown

_TRIAL_ALPHABET, _TRIAL_TOKENS = 300, 6000


def _katz(
    tokens: Array, alphabet: int, order: int, min_counts: Sequence[int] | None = None
) -> Scorer:
    return estimate_katz(tokens, alphabet, order, cut_offs(min_counts))


_BUILT_IN = {"katz": _katz, "kneser-ney": estimate_kneser_ney}


class Baseline:
    """A function or class that gives a `Scorer`, with its order and its options."""

    def __init__(self, settings: Method) -> None:
        self._use, self._order = settings["use"], settings.get("order", DEFAULT_ORDER)
        require_integer("order", self._order, 1)
        self._is_own = callable(self._use) or plugins.is_plugin(str(self._use))
        if not self._is_own:
            require_choice("baseline", self._use, _BUILT_IN)
        known = settings.keys() if self._is_own else ["min_counts"] * (self._use == "katz")
        self._options = {k: settings[k] for k in settings if k in {*known} - {"use", "order"}}
        found: Any = self._use if self._is_own else _BUILT_IN[self._use]
        self._make: Any = found if callable(found) else plugins.resolve(found)
        self._takes_words = "words" in inspect.signature(self._make).parameters

    def keys(self) -> set[str]:
        """The keys that mean something to it. A user's code refuses wrong ones itself."""
        return {"use", "order", *self._options}

    def columns(self) -> dict[str, Any]:
        """How a table names its settings."""
        order = {"order": self._order, "depth": self._order - 1}
        return {"use": shown(self._use), **order, "adapt": "none"}

    def parameters(self) -> dict[str, Any]:
        """Its options."""
        return self._options

    def _blaming(self) -> AbstractContextManager[None]:
        return plugins.blaming(self._use)

    def train(self, tokens: Array, words: Sequence[str]) -> Scorer:
        """The trained model."""
        options = self._options | ({"words": list(words)} if self._takes_words else {})
        with self._blaming():
            # A user's code gets a copy, which it may change, and which is no view of the test text.
            own = np.array(tokens) if self._is_own else tokens
            return self._make(own, len(words), self._order, **options)

    def log_probabilities(self, scorer: Scorer, alphabet: int, text: Array) -> Array:
        """Each token's ln p. A user's model is checked, on this very text too."""
        if not self._is_own:
            return scorer.log_probabilities(text)
        with self._blaming():
            return checked_log_probabilities(scorer, alphabet, text)

    def try_out(self) -> None:
        """Run a user's model on made-up text, so that a broken one stops no long job."""
        if not self._is_own or self._takes_words:  # That may need the real spellings.
            return
        tokens = (np.random.default_rng(0).zipf(1.3, _TRIAL_TOKENS) + END) % _TRIAL_ALPHABET
        tokens = np.where(tokens == END, END + 1, tokens).astype(np.int32)
        tokens[11::12] = END
        with warnings.catch_warnings(action="ignore"):
            scorer = self.train(tokens, [""] * _TRIAL_ALPHABET)
            with self._blaming():
                check_scorer(scorer, _TRIAL_ALPHABET)
