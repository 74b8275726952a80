"""A back-off table as a model over token numbers."""

import numpy as np

from edgemix.backoff import automaton
from edgemix.backoff.building import LEAST_PROBABILITY
from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import Array
from edgemix.base.jit import bound
from edgemix.engine.token_model import HistoryScorer, TokenModel, for_threads

LEAST_LOG = -700  # An ARPA file can hold probabilities that no float does.


def from_logs(logs: Array) -> Array:
    """Probabilities from their logarithms, none of them zero."""
    return np.exp(np.maximum(logs, LEAST_LOG))


class StaticBackoff(TokenModel):
    """It scores, and learns nothing."""

    def __init__(self, table: BackoffTable, sums_to_one: bool = False) -> None:
        self._table, self.sums_to_one = table, sums_to_one
        self._automaton: automaton.Automaton | None = None
        self.alphabet, self.depth = len(table.levels[0].word), len(table.levels) - 1

    def log_probabilities(self, tokens: Array) -> Array:
        return self._table.log_probabilities(tokens)

    def probabilities(self, tokens: Array) -> Array:
        return from_logs(self._table.log_probabilities(tokens))

    def next_probabilities(self, context: Array, words: Array) -> Array:
        return from_logs(self._table.next_log_probabilities(context, words))

    def ngram_probabilities(self, rows: Array, longest: bool) -> Array:
        return np.maximum(self.next_probabilities(rows[:, :-1], rows[:, -1]), LEAST_PROBABILITY)

    def ngrams(self, order: int, most: int | None = None) -> BackoffTable:
        return BackoffTable(self._table.levels[:order])

    @for_threads
    def history_scorer(self) -> HistoryScorer:
        self._automaton = self._automaton or automaton.automaton(self._table)
        fixed = self._automaton, self.alphabet, np.zeros((2, automaton.WINDOW), np.int64)
        return bound(automaton.history_scorer, fixed, (b"", 0))
