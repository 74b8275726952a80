"""How often a back-off model meets each of its n-grams, in text that it writes itself."""

from typing import NamedTuple

import numpy as np

from edgemix.backoff.automaton import EMPTY, OPENING, Automaton
from edgemix.base.arrays import END, Array
from edgemix.base.jit import kernel

_MAX_ITERATIONS, _TOLERANCE = 60, 1e-4
_INITIAL_STARTS = 0.05


class Marginals(NamedTuple):
    """Shares of all positions, for each n-gram of an automaton."""

    as_context: Array  # where the history ends in it
    as_ngram: Array  # where it ends in the word predicted


@kernel
def _emit(
    model: Automaton, probability: Array, backoff: Array, arrived: Array, flow: Array
) -> None:
    """From the share that has `arrived` in each state, the `flow` through each n-gram."""
    flow[:] = 0
    for state in range(len(arrived) - 1, -1, -1):
        passed = arrived[state] * backoff[state] if state != EMPTY else 0.0
        for ngram in range(model.bounds[state], model.bounds[state + 1]):
            # So far `flow` holds what came from longer contexts, which have this word themselves.
            flow[ngram] = probability[ngram] * max(arrived[state] - flow[ngram], 0.0)
            flow[model.suffix[ngram]] += passed
        arrived[model.suffix[state]] += passed
    flow[EMPTY] = 0


@kernel
def _transition(model: Automaton, flow: Array, mass: Array) -> None:
    mass[:] = 0
    for ngram in range(1, len(flow)):
        longest = ngram if ngram < len(mass) else model.suffix[ngram]
        mass[OPENING if model.word[ngram] == END else longest] += flow[ngram]


@kernel
def _add_to_suffixes(suffix: Array, shares: Array) -> None:
    for ngram in range(len(shares) - 1, 0, -1):
        shares[suffix[ngram]] += shares[ngram]


def marginals(model: Automaton, states: int) -> Marginals:
    """By the power method. The model lists every suffix, and its first `states` are contexts."""
    probability = np.exp(model.log_probability, dtype=np.float64)
    backoff = np.exp(model.log_backoff[:states], dtype=np.float64)
    after, flow = np.zeros(states), np.empty(len(model.word))
    after[[EMPTY, OPENING]] = 1 - _INITIAL_STARTS, _INITIAL_STARTS
    for _ in range(_MAX_ITERATIONS):
        mass, after = after, after.copy()
        _emit(model, probability, backoff, after, flow)
        _transition(model, flow, after)
        if np.abs(after - mass).sum() < _TOLERANCE:
            break
    as_context = np.concatenate([mass, np.zeros(len(flow) - states)])
    for shares in (as_context, flow):
        _add_to_suffixes(model.suffix, shares)
    return Marginals(as_context, flow)
