"""Language-model look-ahead: the best ln P(word | history) among the words that a node leads to.

The search adds it to a path's score for pruning, before the word is known. Unigrams alone would
prune a rare word even after a history that makes it likely. In the prefix tree's order each node's
words are one range of ranks, so each history's n-grams are kept sorted by rank.
"""

from typing import NamedTuple

import numpy as np

from edgemix.backoff.automaton import EMPTY, Automaton
from edgemix.base.arrays import Array
from edgemix.base.counting import offsets
from edgemix.base.jit import inlined, kernel
from edgemix.speech.search.network import Network

CACHE_SIZE = 1 << 16
CACHE_ENTRY = np.dtype([("state", np.int32), ("node", np.int32), ("value", float)])


class Successors(NamedTuple):
    """For each state of a language model, the pronunciations of the words that it lists."""

    bounds: Array  # where each state's begin
    ranks: Array
    log_probabilities: Array


def successors(language: Automaton, ranked_words: Array) -> Successors:
    """`ranked_words` has each pronunciation's word, in the prefix tree's order."""
    ngrams = np.arange(language.bounds[1], len(language.word))  # All but the unigrams.
    states = np.repeat(np.arange(1, len(language.word)), np.diff(language.bounds[1:]))
    variants = np.bincount(ranked_words, minlength=language.bounds[1])
    words, logs = language.word[ngrams], language.log_probability[ngrams]
    copies = variants[words] * ~np.isnan(logs)
    within = np.arange(copies.sum()) - np.repeat(offsets(copies)[:-1], copies)
    states, words, logs = (np.repeat(values, copies) for values in (states, words, logs))
    ranks = np.argsort(ranked_words, kind="stable")[offsets(variants)[words] + within]
    order = np.argsort(states * len(ranked_words) + ranks, kind="stable")
    bounds = offsets(np.bincount(states, minlength=len(language.word)))
    return Successors(bounds, ranks[order].astype(np.int32), logs[order])


@kernel
def _best_listed(table: Successors, state: int, first: int, stop: int) -> float:
    """The best ln p that a state lists for the ranks from `first` to before `stop`."""
    low, high, best = table.bounds[state], table.bounds[state + 1], -np.inf
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if table.ranks[middle] < first else (low, middle)
    while low < table.bounds[state + 1] and table.ranks[low] < stop:
        best = max(best, table.log_probabilities[low])
        low += 1
    return best


@inlined
def lookahead(
    network: Network, language: Automaton, table: Successors, cache: Array, state: int, node: int
) -> float:
    """The maximum, over a history's suffixes h, of ln backoff(to h) + best ln p listed by h."""
    first, stop = network.spans[node, 0], network.spans[node, 1]
    if first == stop:
        return network.unigrams[node]
    entry = cache[(int(state) * 7919 + int(node)) & (CACHE_SIZE - 1)]
    if entry.state != state or entry.node != node + 1:  # An unused entry is all zero.
        entry.state, entry.node = state, node + 1
        best, backoff = network.floors[node], 0.0
        while state != EMPTY:
            best = max(best, backoff + _best_listed(table, state, first, stop))
            backoff, state = backoff + language.log_backoff[state], language.suffix[state]
        entry.value = max(best, backoff + network.unigrams[node])
    return entry.value
