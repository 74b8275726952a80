"""The estimators and baselines that a config names, built in or the user's own."""

import inspect
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from edgemix.backoff.katz import cut_offs, estimate_katz
from edgemix.backoff.kneser_ney import estimate_kneser_ney
from edgemix.base import plugins
from edgemix.base.arrays import END, Array
from edgemix.engine.scorer import Baseline, Scorer, check_scorer, checked_log_probabilities
from edgemix.mixture.replay.node_estimator import NodeEstimator, node_estimator

_TRIAL_ALPHABET, _TRIAL_TOKENS = 300, 6000


def _katz(
    tokens: Array, alphabet: int, order: int, min_counts: Sequence[int] | None = None
) -> Scorer:
    return estimate_katz(tokens, alphabet, order, cut_offs(min_counts))


_BUILT_IN: dict[str, Baseline] = {"katz": _katz, "kneser-ney": estimate_kneser_ney}


def estimator(spec: str) -> str | NodeEstimator:
    """A built-in estimator's name, or the user's compiled function."""
    if not plugins.is_plugin(spec):
        return spec
    function = plugins.resolve(spec)
    with plugins.blaming(spec):
        return node_estimator(function)


def _baseline(spec: str) -> Baseline:
    return plugins.resolve(spec) if plugins.is_plugin(spec) else _BUILT_IN[spec]


def _takes_words(baseline: Baseline) -> bool:
    return "words" in inspect.signature(baseline).parameters


def _options(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if key not in ("use", "order")}


def baseline_logs(
    entry: Mapping[str, Any], train: Array, words: Sequence[str], text: Array
) -> Array:
    """Train the baseline of an entry of `baselines`, check it, and give ln p for each of `text`."""
    baseline = _baseline(entry["use"])
    with plugins.blaming(entry["use"]):
        options = _options(entry) | ({"words": list(words)} if _takes_words(baseline) else {})
        # A user's code gets a copy, which it may change, and which is no view of the test text.
        tokens = np.array(train) if plugins.is_plugin(entry["use"]) else train
        scorer = baseline(tokens, len(words), entry["order"], **options)
        return checked_log_probabilities(scorer, len(words), text)


def try_out(estimators: Sequence[str], baselines: Mapping[str, Mapping[str, Any]]) -> None:
    """Run a config's own methods on made-up text, so that a broken one stops no long job."""
    for spec in estimators:
        estimator(spec)
    random = np.random.default_rng(0)
    tokens = (random.zipf(1.3, _TRIAL_TOKENS) + END) % _TRIAL_ALPHABET
    tokens = np.where(tokens == END, END + 1, tokens).astype(np.int32)
    tokens[11::12] = END
    for entry in baselines.values():
        baseline = _baseline(entry["use"])
        with plugins.blaming(entry["use"]), warnings.catch_warnings(action="ignore"):
            # One that takes the spellings may need the real ones. Its own job checks it, first.
            if not _takes_words(baseline):
                scorer = baseline(tokens.copy(), _TRIAL_ALPHABET, entry["order"], **_options(entry))
                check_scorer(scorer, _TRIAL_ALPHABET)
