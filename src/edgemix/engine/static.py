"""A back-off table where a model that learns is expected. It learns nothing."""

from collections.abc import Iterator

import numpy as np

from edgemix.backoff import automaton
from edgemix.backoff.building import LEAST_PROBABILITY
from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import Array, blocks
from edgemix.base.jit import bound
from edgemix.engine.token_model import PIECE, HistoryScorer, TokenModel

_LEAST_LOG = -700  # An ARPA file can hold probabilities that no float does.


def plain(logs: Array) -> Array:
    """Probabilities from their logarithms, none of them zero."""
    return np.exp(np.maximum(logs, _LEAST_LOG))


class StaticBackoff(TokenModel):
    """It remembers only the last words of the text that goes by."""

    def __init__(self, table: BackoffTable) -> None:
        self._table, self.alphabet = table, len(table.levels[0].word)
        self._latest: Array = np.zeros(0, np.int32)

    @property
    def depth(self) -> int:
        return len(self._table.levels) - 1

    def copy(self) -> "StaticBackoff":
        return StaticBackoff(self._table)

    def learn_batches(self, tokens: Array, counting: bool = True) -> Iterator[Array]:
        for block in blocks(len(tokens), PIECE):
            text = np.concatenate([self._latest, tokens[block]])
            found = self.probabilities(text)[len(self._latest) :]
            self._latest = text[-self.depth - 1 :]
            yield found

    def end_sentence(self) -> None:
        self._latest = self._latest[:0]

    def probabilities(self, tokens: Array) -> Array:
        return plain(self._table.log_probabilities(tokens))

    def next_probabilities(self, context: Array, words: Array) -> Array:
        return plain(self._table.next_log_probabilities(context, words))

    def ngram_probabilities(self, rows: Array, longest: bool) -> Array:
        return np.maximum(np.exp(self._table.row_log_probabilities(rows)), LEAST_PROBABILITY)

    def ngrams(self, order: int, most: int | None = None) -> BackoffTable:
        return BackoffTable(self._table.levels[:order])

    def history_scorer(self) -> HistoryScorer:
        return bound(
            automaton.history_scorer, (automaton.automaton(self._table), self.alphabet), (b"", 0)
        )
