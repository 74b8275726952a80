"""A back-off model as sorted arrays, and how it scores many words at once, an order at a time.

`automaton.py` scores one word at a time, for which it needs a second copy with suffix links.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import END, Array, read_only
from edgemix.base.counting import tally
from edgemix.base.jit import inlined, kernel
from edgemix.base.storage import require, require_array, within

ABSENT = -1


class Level(NamedTuple):
    """The n-grams of one order, sorted by context and then by word."""

    word: Array
    log_probability: Array  # float32 ln; NaN for an n-gram that is only a context
    bounds: Array  # where the n-grams of each context, an n-gram one order down, begin
    log_backoff: Array  # float32 ln, for each context


def context_bounds(context: Array, contexts: int) -> Array:
    """`Level.bounds`, from each n-gram's context."""
    bounds = np.zeros(contexts + 1, np.int32)
    tally(context, bounds[1:])
    return np.cumsum(bounds, out=bounds)


def contexts_of(level: Level) -> Array:
    """Each n-gram's context, from `Level.bounds`."""
    return np.repeat(np.arange(len(level.bounds) - 1, dtype=np.int32), np.diff(level.bounds))


def unigram_level(probabilities: Array) -> Level:
    """The lowest level, which lists every symbol."""
    size = len(probabilities)
    logs = np.log(probabilities).astype(np.float32)
    bounds = np.array([0, size], np.int32)
    return Level(np.arange(size, dtype=np.int32), logs, bounds, np.zeros(1, np.float32))


@inlined
def search(words: Array, low: int, high: int, word: int) -> int:
    """Where `word` is in the sorted `words[low:high]`, or `ABSENT`."""
    size = high - low
    while size > 1:  # with no branch to mispredict, so that several searches can overlap
        half = size >> 1
        low += half * (words[np.uint64(low + half)] <= word)
        size -= half
    return low if size > 0 and words[np.uint64(low)] == word else ABSENT


@inlined
def _find(level: Level, context: int, word: int) -> int:
    if context == ABSENT:
        return ABSENT
    return search(level.word, level.bounds[context], level.bounds[context + 1], word)


@kernel
def _find_all(level: Level, contexts: Array, words: Array, found: Array) -> None:
    for index in range(len(words)):
        repeats = (
            index and contexts[index] == contexts[index - 1] and words[index] == words[index - 1]
        )
        found[index] = found[index - 1] if repeats else _find(level, contexts[index], words[index])


@kernel
def _raise_order(level: Level, contexts: Array, words: Array, logs: Array, found: Array) -> None:
    """Turn each word's ln p at the order below into that at this one."""
    for index in range(len(words)):
        ngram = found[index] = _find(level, contexts[index], words[index])
        if ngram != ABSENT and not math.isnan(level.log_probability[ngram]):
            logs[index] = level.log_probability[ngram]
        elif contexts[index] != ABSENT:
            logs[index] += level.log_backoff[contexts[index]]


@dataclass
class BackoffTable:
    """`levels[n - 1]` holds the n-grams."""

    levels: list[Level] = field(default_factory=list)

    def log_probabilities(self, tokens: Array) -> Array:
        """ln p of each token of a text that starts a sentence."""
        tokens = read_only(tokens)
        logs = self.levels[0].log_probability[tokens].astype(np.float64)
        found = tokens
        for order, level in enumerate(self.levels[1:], 2):
            # An n-gram is the next position's context, unless a sentence ends in between.
            contexts = np.roll(found, 1)
            contexts[np.roll(tokens, 1) == END] = contexts[:1] = END if order == 2 else ABSENT
            found = np.empty(len(tokens), np.int32)
            _raise_order(level, contexts, tokens, logs, found)
        return logs

    def next_log_probabilities(self, context: Array, words: Array) -> Array:
        """ln p of each of `words` after one context, or after its own row of `context`.

        A context may open with `END` for `<s>`.
        """
        logs = self.levels[0].log_probability[words].astype(np.float64)
        return self._raised(logs, np.atleast_2d(context), read_only(words))

    def log_backoff_from(self, context: Array) -> float:
        """ln of the weights on the way from `context` down to no context."""
        unlisted = read_only(np.array([ABSENT], np.int32))
        return float(self._raised(np.zeros(1), context[None], unlisted)[0])

    def _raised(self, logs: Array, contexts: Array, words: Array) -> Array:
        numbers, found = np.empty((2, len(words)), np.int32)
        for length, level in enumerate(self.levels[1 : contexts.shape[1] + 1], 1):
            numbers[:] = self.numbers_of(contexts[:, -length:])
            _raise_order(level, numbers, words, logs, found)
        return logs

    def numbers_of(self, rows: Array) -> Array:
        """Each row's number among the n-grams of its order, or `ABSENT`."""
        numbers = rows[:, 0].astype(np.int32)
        for column, level in enumerate(self.levels[1 : rows.shape[1]], 1):
            numbers = find_ngrams(level, numbers, rows[:, column])
        return numbers

    def ngram_words(self, order: int, numbers: Array) -> Array:
        """The words of some n-grams of one order, a row each."""
        rows = np.empty((len(numbers), order), np.int32)
        for column in reversed(range(order)):
            level = self.levels[column]
            rows[:, column] = level.word[numbers]
            numbers = np.searchsorted(level.bounds, numbers.astype(np.int32), side="right") - 1
        return rows


def find_ngrams(level: Level, contexts: Array, words: Array) -> Array:
    """The number of each n-gram at `level`, or `ABSENT`."""
    found = np.empty(len(words), np.int32)
    _find_all(level, contexts, read_only(words), found)
    return found


def check_table(table: BackoffTable, alphabet: int) -> None:
    """Refuse a stored table whose indices would lead the kernels astray."""
    contexts = 1
    for level in table.levels:
        size = len(level.word)
        require_array(level.word, np.int32, (size,), "words")
        require_array(level.log_probability, np.float32, (size,), "probabilities")
        require_array(level.bounds, np.int32, (contexts + 1,), "bounds")
        require_array(level.log_backoff, np.float32, (contexts,), "back-off weights")
        require(within(level.word, 0, alphabet), "words")
        rising = (level.bounds[1:] >= level.bounds[:-1]).all()
        require(rising and level.bounds[0] == 0 and level.bounds[-1] == size, "bounds")
        contexts = size
    require(np.array_equal(table.levels[0].word, np.arange(alphabet)), "words")
