"""The two interfaces of models over token numbers: all of them score, and some learn."""

import math
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from edgemix.backoff import pruning
from edgemix.backoff.building import filled
from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import Array, blocks
from edgemix.base.errors import EdgemixError
from edgemix.base.histories import as_tokens
from edgemix.engine.unigram_cache import UnigramCache

PIECE = 1 << 14  # tokens in a batch that is learned at once
_FIRST_BLOCK, _GROWTH = 128, 4  # of the words that a draw scores
_LEAST_SOURCE_ORDER = 5
# A history scorer takes the bytes of int32 tokens, and scores them from a given token on. It
# returns their summed ln p, the length of the n-gram that predicted the last, and the first token
# that the future still depends on. `END` may open the history, for `<s>`, or close it.
HistoryScorer = Callable[[bytes, int], tuple[float, int, int]]


def for_threads(make: Callable[[Any], HistoryScorer]) -> Callable[[Any], HistoryScorer]:
    """For a `history_scorer` with scratch arrays, which threads can share only under the GIL."""

    def make_for_each(model: "TokenModel") -> HistoryScorer:
        own = cache(lambda thread: make(model))
        return lambda history, first: own(threading.get_ident())(history, first)

    return make if getattr(sys, "_is_gil_enabled", lambda: True)() else make_for_each


class TokenModel(ABC):
    """A model that scores. Two methods define it, and it may override the others for speed.

    A context opens with `END` for `<s>`, or else what came before it is not known.
    """

    alphabet: int
    depth: int  # the most words of context that it uses
    by_classes = False
    sums_to_one = False  # to six digits, which compact models and ARPA files need not

    @abstractmethod
    def probabilities(self, tokens: Array) -> Array:
        """Each token's probability, in a text that starts a sentence. Nothing is learned."""

    @abstractmethod
    def next_probabilities(self, context: Array, words: Array) -> Array:
        """The probability of each of `words` after `context`."""

    def log_probabilities(self, tokens: Array) -> Array:
        """The natural logarithms of `probabilities`."""
        return np.log(self.probabilities(tokens))

    def history_scorer(self) -> HistoryScorer:
        """The quick way to score a few words. It is good until the model learns."""

        def score(history: bytes, first: int) -> tuple[float, int, int]:
            tokens, total = as_tokens(history, self.alphabet), 0.0
            for at in range(first, len(tokens)):
                total += math.log(self.next_probabilities(tokens[:at], tokens[at : at + 1])[0])
            return total, 1, max(len(tokens) - self.depth, 0)

        return score

    def candidates(self, context: Array, top: int) -> Array:
        """Words in rising order, among which are the `top` likeliest after `context`."""
        return np.arange(self.alphabet, dtype=np.int32)

    def draw(self, context: Array, random: np.random.Generator) -> int:
        """A word at random. If the total is known, the sum can stop soon: common words go first."""
        start, stop, point = 0, _FIRST_BLOCK if self.sums_to_one else self.alphabet, random.random()
        while True:
            words = np.arange(start, min(stop, self.alphabet), dtype=np.int32)
            cumulative = np.cumsum(self.next_probabilities(context, words))
            if not self.sums_to_one:
                point *= cumulative[-1]
            if point < cumulative[-1] or stop >= self.alphabet:
                return start + int(np.searchsorted(cumulative[:-1], point))
            start, stop, point = stop, _GROWTH * stop, point - cumulative[-1]

    def upper_bounds(self, context: Array) -> Array:
        """For every word, at least its probability after `context`."""
        return self.next_probabilities(context, np.arange(self.alphabet, dtype=np.int32))

    def mean_depths(self, tokens: Array) -> Array:
        """Each token's mean words of context, by the mixture's weights; NaN if there is no mixture.

        The text starts a sentence, `<s>` counts as a word, and nothing is learned.
        """
        return np.full(len(tokens), np.nan)

    def ngram_probabilities(self, rows: Array, longest: bool) -> Array:
        """The probability of each row's last word. Paths end with the `longest` rows."""
        return np.array([self.next_probabilities(row[:-1], row[-1:])[0] for row in rows])

    def ngrams(self, order: int, most: int | None = None) -> BackoffTable:
        """The n-grams worth listing, or candidates for the `most` useful. Values mean nothing."""
        raise EdgemixError("this kind of model lists no n-grams, so keep it as it is")

    def table(self, order: int, most: int | None = None) -> BackoffTable:
        """A back-off table: exact for the n-grams listed, and renormalised for the rest."""
        return filled(self.ngrams(order, most), self.ngram_probabilities)

    def pruned(self, order: int, sizes: Sequence[int]) -> list[BackoffTable]:
        """For each size, the table of at most so many n-grams that is most like this model."""
        # Lower orders serve only what longer n-grams miss, so those go by refitting too.
        whole = self.table(max(order, _LEAST_SOURCE_ORDER), max(sizes))
        return pruning.pruned(whole, order, sizes)


class Learner(TokenModel):
    """A model that also learns."""

    uses_recency = False  # whether adapting to a text also favours its latest words

    @abstractmethod
    def copy(self) -> "Learner":
        """An independent model in the same state."""

    @abstractmethod
    def make_room(self, now: int, in_all: int) -> None:
        """Reserve memory for `now` tokens, the first of `in_all`. No prediction changes."""

    @abstractmethod
    def learn_batch(self, tokens: Array, counting: bool) -> Array:
        """Learn tokens for which there is room. Returns the probability that each was given."""

    @abstractmethod
    def end_sentence(self) -> None:
        """Learn the end of a sentence that was left open."""

    def learn_batches(self, tokens: Array, counting: bool = True) -> Iterator[Array]:
        """Learn `PIECE` tokens at a time, giving what was predicted for each before it was seen."""
        return (self.learn_batch(batch, counting) for batch in self._batches(tokens))

    def learn_parallel(self, tokens: Array, stop: Callable[[], bool]) -> Generator[Array]:
        """`learn_batches` on all cores. Close the generator before asking the model anything.

        Soon after `stop` returns True it ends, having given all that it has learned.
        """
        for probabilities in self.learn_batches(tokens):
            yield probabilities
            if stop():
                return

    def learn(self, tokens: Array, counting: bool = True) -> Array:
        """`learn_batches`, all at once. Without `counting`, only the odds move."""
        return np.concatenate([np.empty(0), *self.learn_batches(tokens, counting)])

    def evaluator(self, adapt: str) -> Callable[[Array], Array]:
        """What gives the probabilities of a test text's pieces. Adapting changes this model."""
        if adapt == "none":
            return self.probabilities
        self.end_sentence()
        adapting = self._adapting(counting=adapt == "all")
        if adapt == "all" and self.uses_recency:
            recency = UnigramCache(self.alphabet)
            return lambda tokens: recency.blend(tokens, adapting(tokens))
        return adapting

    def _batches(self, tokens: Array) -> Iterator[Array]:
        for block in blocks(len(tokens), PIECE):
            self.make_room(block.stop - block.start, len(tokens) - block.start)
            yield tokens[block]

    def _adapting(self, counting: bool) -> Callable[[Array], Array]:
        return lambda tokens: self.learn(tokens, counting)
