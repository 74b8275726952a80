"""A linear blend of models, whose alphabets may differ."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from edgemix.backoff.building import joined
from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import UNKNOWN, Array, blocks
from edgemix.base.histories import WIDTH, as_history, as_tokens
from edgemix.base.jit import available_threads, kernel, map_threads
from edgemix.engine.static import plain
from edgemix.engine.token_model import PIECE, HistoryScorer, TokenModel

_MOST_ROUNDS, _SETTLED = 1000, 1e-7  # of EM
_RATE = 0.002  # how fast the weights follow their posteriors in adapting
_LEAST_SHARE = 0.01  # of its first weight, so that a member can come back
_CHOICE_WITH_CLASSES = 4  # They judge rare n-grams better, so more candidates are worth having.
_TINY = 1e-12
_WORTH_THREADS = 2000  # tokens


def fitted_weights(probabilities: Array) -> Array:
    """By EM, the weights that give a text the highest likelihood. Each row is a member's."""
    weights = np.full(len(probabilities), 1 / len(probabilities))
    for _ in range(_MOST_ROUNDS if probabilities.size else 0):
        blended = (weights[:, None] * probabilities).sum(axis=0)
        weights, before = weights * (probabilities / blended).mean(axis=1), weights
        if np.abs(weights - before).max() < _SETTLED:
            break
    return weights / weights.sum()


@kernel
def _follow(probabilities: Array, least: Array, weights: Array, out: Array) -> None:
    """Blend each token, and then move the weights toward their posteriors."""
    for position in range(len(out)):
        blended = total = 0.0
        for member in range(len(weights)):
            blended += weights[member] * probabilities[member, position]
            total += weights[member]
        out[position] = blended / total
        for member in range(len(weights)):
            posterior = weights[member] * probabilities[member, position] / blended
            moved = weights[member] + _RATE * (posterior - weights[member])
            weights[member] = max(moved, least[member])


class LinearInterpolation(TokenModel):
    """`numbers` holds each member's number for each word, if their alphabets differ.

    The words that a member lacks share its unknown word's probability equally with that word.
    """

    def __init__(
        self,
        members: Sequence[TokenModel],
        weights: Array | None = None,
        numbers: Sequence[Array] | None = None,
        threads: int | None = None,
    ) -> None:
        self.members, self._threads = list(members), threads or available_threads()
        self.weights = np.full(len(members), 1 / len(members)) if weights is None else weights
        self._numbers = numbers or [np.arange(members[0].alphabet, dtype=np.int32)] * len(members)
        self.alphabet = len(self._numbers[0])
        self._is_own = [np.array_equal(own, np.arange(self.alphabet)) for own in self._numbers]
        unknown = np.array(self._numbers) == UNKNOWN
        self.shares = np.where(unknown, 1 / unknown.sum(axis=1, keepdims=True), 1.0)

    @property
    def depth(self) -> int:
        return max(member.depth for member in self.members)

    @property
    def uses_recency(self) -> bool:
        return any(member.uses_recency for member in self.members)

    def translated(self, member: int, tokens: Array) -> Array:
        """In one member's numbers."""
        return tokens if self._is_own[member] else self._numbers[member].take(tokens)

    def by_member(self, tokens: Array) -> Array:
        """A row of `probabilities` for each member."""
        return self._ask(lambda member, own: member.probabilities(own(tokens)), tokens)

    def fit(self, tokens: Array) -> None:
        """Set the weights from validation text."""
        self.weights = fitted_weights(self.by_member(tokens))

    def copy(self) -> "LinearInterpolation":
        members = [member.copy() for member in self.members]
        return LinearInterpolation(members, self.weights, self._numbers, self._threads)

    def learn_batches(self, tokens: Array, counting: bool = True) -> Iterator[Array]:
        return map(self._blend, self._each_learning(tokens, counting))

    def end_sentence(self) -> None:
        for member in self.members:
            member.end_sentence()

    def probabilities(self, tokens: Array) -> Array:
        return self._blend(self.by_member(tokens))

    def next_probabilities(self, context: Array, words: Array) -> Array:
        return self._blend(
            self._ask(
                lambda member, own: member.next_probabilities(own(context), own(words)), words
            )
        )

    def ngram_probabilities(self, rows: Array, longest: bool) -> Array:
        def ask(member: TokenModel, own: Callable[[Array], Array]) -> Array:
            return member.ngram_probabilities(own(rows), longest)

        weights = self.weights
        if rows.shape[1] == 1 and not longest:
            # Nearly every pair of classes occurs, so they cannot tell which words follow new ones.
            weights = np.where([member.by_classes for member in self.members], 0, weights + _TINY)
        return weights / weights.sum() @ self._ask(ask, rows[:, -1])

    def ngrams(self, order: int, most: int | None = None) -> BackoffTable:
        parts = []
        if most is not None and any(member.by_classes for member in self.members):
            most *= _CHOICE_WITH_CLASSES
        for member, numbers in zip(self.members, self._numbers, strict=True):
            in_blend = np.unique(numbers, return_index=True)[1].astype(np.int32)
            parts.append((member.ngrams(order, most), in_blend))
        return joined(parts, self.alphabet)

    def history_scorer(self) -> HistoryScorer:
        walks = [member.history_scorer() for member in self.members]

        def history_scorer(history: bytes, first: int) -> tuple[float, int, int]:
            tokens = as_tokens(history, self.alphabet)
            own = [as_history(self.translated(index, tokens)) for index in range(len(walks))]
            total, matched, kept = 0.0, 1, 0
            for at in range(first, len(tokens)):
                steps = [
                    step(text[: WIDTH * (at + 1)], at)
                    for step, text in zip(walks, own, strict=True)
                ]
                logs, lengths, starts = zip(*steps, strict=True)
                total += math.log(
                    self.weights @ (plain(np.array(logs)) * self.shares[:, tokens[at]])
                )
                matched, kept = max(lengths), min(starts)
            return total, matched, kept

        return history_scorer

    def _adapting(self, counting: bool) -> Callable[[Array], Array]:
        weights, least = self.weights.copy(), _LEAST_SHARE * self.weights

        def adapting(tokens: Array) -> Array:
            out = np.empty(len(tokens))
            pieces = self._each_learning(tokens, counting)
            for block, probabilities in zip(blocks(len(tokens), PIECE), pieces, strict=True):
                _follow(probabilities, least, weights, out[block])
            return out

        return adapting

    def _blend(self, probabilities: Array) -> Array:
        return (self.weights[:, None] * probabilities).sum(axis=0)

    def _side_by_side(self, work: Callable[[int], Array], words: Array) -> Array:
        threads = self._threads if len(words) >= _WORTH_THREADS else 1
        found = map_threads(work, range(len(self.members)), threads)
        return np.array(found) * self.shares.take(words, axis=1)

    def _ask(self, ask: Callable[..., Array], words: Array) -> Array:
        return self._side_by_side(
            lambda index: ask(self.members[index], partial(self.translated, index)), words
        )

    def _each_learning(self, tokens: Array, counting: bool) -> Iterator[Array]:
        running = [
            member.learn_batches(self.translated(index, tokens), counting)
            for index, member in enumerate(self.members)
        ]
        for block in blocks(len(tokens), PIECE):
            yield self._side_by_side(lambda index: next(running[index]), tokens[block])
