"""A fixed model where one that learns is expected. It learns nothing."""

import copy
from typing import Self

import numpy as np

from edgemix.backoff import automaton
from edgemix.backoff.building import LEAST_PROBABILITY
from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import END, Array
from edgemix.base.jit import bound
from edgemix.engine.token_model import HistoryScorer, TokenModel

LEAST_LOG = -700  # An ARPA file can hold probabilities that no float does.


def from_logs(logs: Array) -> Array:
    """Probabilities from their logarithms, none of them zero."""
    return np.exp(np.maximum(logs, LEAST_LOG))


class StaticModel(TokenModel):
    """`history` has the last words of an open sentence, which is all that it remembers."""

    def __init__(self, alphabet: int) -> None:
        self.alphabet = alphabet
        self.history: Array = np.zeros(0, np.int32)

    def copy(self) -> Self:
        return copy.copy(self)  # Neither the tables nor the history is ever written to.

    def make_room(self, now: int, in_all: int) -> None:
        pass

    def learn_batch(self, tokens: Array, counting: bool) -> Array:
        text = np.concatenate([self.history, tokens])
        found = self.probabilities(text)[len(self.history) :]
        self.history = text[:0] if text[-1] == END else text[-self.depth - 1 :]
        return found

    def end_sentence(self) -> None:
        self.history = self.history[:0]


class StaticBackoff(StaticModel):
    """A back-off table."""

    def __init__(self, table: BackoffTable) -> None:
        super().__init__(len(table.levels[0].word))
        self._table = table

    @property
    def depth(self) -> int:
        return len(self._table.levels) - 1

    def probabilities(self, tokens: Array) -> Array:
        return from_logs(self._table.log_probabilities(tokens))

    def next_probabilities(self, context: Array, words: Array) -> Array:
        return from_logs(self._table.next_log_probabilities(context, words))

    def ngram_probabilities(self, rows: Array, longest: bool) -> Array:
        return np.maximum(np.exp(self._table.row_log_probabilities(rows)), LEAST_PROBABILITY)

    def ngrams(self, order: int, most: int | None = None) -> BackoffTable:
        return BackoffTable(self._table.levels[:order])

    def history_scorer(self) -> HistoryScorer:
        return bound(
            automaton.history_scorer, (automaton.automaton(self._table), self.alphabet), (b"", 0)
        )
