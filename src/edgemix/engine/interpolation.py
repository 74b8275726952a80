"""Linear interpolation of models, whose alphabets may differ."""

import copy
import math
from collections.abc import Callable, Sequence

import numpy as np

from edgemix.backoff.building import joined
from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import END, UNKNOWN, Array
from edgemix.base.histories import WIDTH, as_history, as_tokens
from edgemix.base.jit import available_threads, kernel, map_threads
from edgemix.engine.static import LEAST_LOG
from edgemix.engine.token_model import HistoryScorer, Learner, TokenModel

_MAX_ITERATIONS, _TOLERANCE = 1000, 1e-7  # of EM
_RATE = 0.002  # how fast the weights follow their posteriors in adapting
_LEAST_SHARE = 0.01  # of its first weight, so that a member can come back
_CANDIDATES_WITH_CLASSES = 4  # They judge rare n-grams better, so more candidates are worth having.
_FIRST_WORDS = 1000  # They are the commonest, and most of the likeliest are among them.
_TINY = 1e-12
_UNKNOWN = as_history([UNKNOWN])
_THREADS_FROM = 2000  # tokens
_BATCH_FROM = 24  # Shorter histories are quicker to score a token at a time.


def _threads_for(tokens: int) -> int:
    return available_threads() if tokens >= _THREADS_FROM else 1


def fitted_weights(probabilities: Array) -> Array:
    """By EM, the weights that give a text the highest likelihood. Each row is a member's."""
    weights = np.full(len(probabilities), 1 / len(probabilities))
    for _ in range(_MAX_ITERATIONS if probabilities.size else 0):
        inverse = 1 / np.einsum(
            "m,mt", weights, probabilities
        )  # BLAS's sums vary with its threads.
        shares = np.einsum("mt,t", probabilities, inverse) / len(inverse)
        weights, before = weights * shares, weights
        if np.abs(weights - before).max() < _TOLERANCE:
            break
    return weights / weights.sum()


@kernel
def _blend_and_adapt(probabilities: Array, least: Array, weights: Array, out: Array) -> None:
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


class LinearInterpolation(Learner):
    """`numbers` holds each member's number for each word, if their alphabets differ.

    The words that a member lacks share its unknown word's probability equally with that word.
    A member that cannot learn is read with its part of `histories`, an open sentence's last words.
    """

    def __init__(
        self,
        members: Sequence[TokenModel],
        weights: Array | None = None,
        numbers: Sequence[Array] | None = None,
    ) -> None:
        self.members = list(members)
        self.weights = np.full(len(members), 1 / len(members)) if weights is None else weights
        self._numbers = numbers or [np.arange(members[0].alphabet, dtype=np.int32)] * len(members)
        self.alphabet = len(self._numbers[0])
        self._is_own = [np.array_equal(own, np.arange(self.alphabet)) for own in self._numbers]
        self.histories: list[Array] = [np.zeros(0, np.int32)] * len(members)
        self.depth = max(member.depth for member in members)
        self.sums_to_one = all(member.sums_to_one for member in members)
        self.uses_recency = any(member.uses_recency for member in self._learners())

    def translated(self, member: int, tokens: Array) -> Array:
        """In one member's numbers."""
        return tokens if self._is_own[member] else self._numbers[member].take(tokens)

    def share(self, member: int) -> float:
        """The part of a member's P(<unk>) that goes to each word that it lacks, and to <unk>."""
        return 1 / (self.alphabet - self.members[member].alphabet + 1)

    def by_member(self, tokens: Array) -> Array:
        """A row of `probabilities` for each member."""
        return self._ask(lambda index, own: self.members[index].probabilities(own), tokens)

    def fit(self, tokens: Array) -> None:
        """Set the weights from validation text."""
        self.weights = fitted_weights(self.by_member(tokens))

    def copy(self) -> "LinearInterpolation":
        twin = copy.copy(self)
        twin.members = [m.copy() if isinstance(m, Learner) else m for m in self.members]
        twin._numbers, twin._is_own = list(map(np.copy, self._numbers)), self._is_own.copy()
        twin.histories = self.histories.copy()
        return twin

    def make_room(self, now: int, in_all: int) -> None:
        map_threads(lambda own: own.make_room(now, in_all), self._learners(), _threads_for(now))

    def learn_batch(self, tokens: Array, counting: bool) -> Array:
        return self._blend(self._learn_by_member(tokens, counting))

    def add_words(self, alphabet: int, words: Array, numbers: Sequence[Array]) -> None:
        """Follow members that have grown. `numbers` has each one's numbers for these `words`."""
        if alphabet > self.alphabet:
            added = np.full(alphabet - self.alphabet, UNKNOWN, np.int32)
            self.alphabet, self._numbers = alphabet, [np.append(n, added) for n in self._numbers]
        for index, own in enumerate(numbers):
            self._numbers[index][words] = own
            self._is_own[index] &= np.array_equal(own, words)

    def end_sentence(self) -> None:
        self.histories = [history[:0] for history in self.histories]
        for member in self._learners():
            member.end_sentence()

    def probabilities(self, tokens: Array) -> Array:
        return self._blend(self.by_member(tokens))

    def mean_depths(self, tokens: Array) -> Array:
        """The weighted mean over the members that are mixtures."""

        def row(index: int) -> Array:
            return self.members[index].mean_depths(self.translated(index, tokens))

        depths = self._rows(row, len(tokens))
        weights = self.weights[:, None] * ~np.isnan(depths)
        with np.errstate(invalid="ignore"):
            return np.nansum(weights * depths, axis=0) / weights.sum(axis=0)

    def next_probabilities(self, context: Array, words: Array) -> Array:
        def ask(index: int, own: Array) -> Array:
            return self.members[index].next_probabilities(self.translated(index, context), own)

        return self._blend(self._ask(ask, words))

    def candidates(self, context: Array, top: int) -> Array:
        """With classes, a word is out if even its bound is below the `top` of the first words."""
        words = super().candidates(context, top)
        if not any(member.by_classes for member in self.members) or top > _FIRST_WORDS:
            return words
        least = np.sort(self.next_probabilities(context, words[:_FIRST_WORDS]))[-top:][0]

        def ask(index: int, own: Array) -> Array:
            return self.members[index].upper_bounds(self.translated(index, context)).take(own)

        return words[self._blend(self._ask(ask, words)) * (1 + _TINY) >= least]

    def draw(self, context: Array, random: np.random.Generator) -> int:
        """First a member, and then one of its words."""
        if not (self.sums_to_one and all(self._is_own)):
            return super().draw(context, random)
        return self.members[random.choice(len(self.members), p=self.weights)].draw(context, random)

    def ngram_probabilities(self, rows: Array, longest: bool) -> Array:
        def ask(index: int, _: Array) -> Array:
            return self.members[index].ngram_probabilities(self.translated(index, rows), longest)

        weights = self.weights
        if rows.shape[1] == 1 and not longest:
            # Nearly every pair of classes occurs, so they cannot tell which words follow new ones.
            weights = np.where([member.by_classes for member in self.members], 0, weights + _TINY)
        return weights / weights.sum() @ self._ask(ask, rows[:, -1])

    def ngrams(self, order: int, most: int | None = None) -> BackoffTable:
        parts = []
        if most is not None and any(member.by_classes for member in self.members):
            most *= _CANDIDATES_WITH_CLASSES
        for member, numbers in zip(self.members, self._numbers, strict=True):
            in_blend = np.unique(numbers, return_index=True)[1].astype(np.int32)
            parts.append((member.ngrams(order, most), in_blend))
        return joined(parts, self.alphabet)

    def history_scorer(self) -> HistoryScorer:
        members = [
            (member.history_scorer(), weight, self.share(index), WIDTH * (member.depth + 1))
            for index, (member, weight) in enumerate(
                zip(self.members, self.weights.tolist(), strict=True)
            )
        ]

        def score(history: bytes, first: int) -> tuple[float, int, int]:
            tokens, total, matched, kept = as_tokens(history, self.alphabet), 0.0, 1, 0
            if first == 1 and len(tokens) >= _BATCH_FROM and tokens[0] == END:
                total, first = (
                    float(np.log(self.probabilities(tokens[1:-1])).sum()),
                    len(tokens) - 1,
                )
            texts = [as_history(self.translated(index, tokens)) for index in range(len(members))]
            for at in range(WIDTH * first, len(history), WIDTH):
                blended, matched, kept = 0.0, 1, len(tokens)
                for (scorer, weight, share, reach), text in zip(members, texts, strict=True):
                    start = max(at - reach, 0)  # Reading all that came before would be quadratic.
                    log, length, needed = scorer(text[start : at + WIDTH], (at - start) // WIDTH)
                    part = share if text.startswith(_UNKNOWN, at) else 1.0
                    blended += weight * part * math.exp(max(log, LEAST_LOG))
                    matched, kept = max(matched, length), min(kept, needed + start // WIDTH)
                total += math.log(blended)
            return total, matched, kept

        return score

    def _adapting(self, counting: bool) -> Callable[[Array], Array]:
        weights, least = self.weights.copy(), _LEAST_SHARE * self.weights

        def adapt(batch: Array) -> Array:
            out = np.empty(len(batch))
            _blend_and_adapt(self._learn_by_member(batch, counting), least, weights, out)
            return out

        return lambda tokens: np.concatenate([np.empty(0), *map(adapt, self._batches(tokens))])

    def _blend(self, probabilities: Array) -> Array:
        return (self.weights[:, None] * probabilities).sum(axis=0)

    def _rows(self, row: Callable[[int], Array], tokens: int) -> Array:
        return np.array(map_threads(row, range(len(self.members)), _threads_for(tokens)))

    def _learners(self) -> list[Learner]:
        return [member for member in self.members if isinstance(member, Learner)]

    def _ask(self, ask: Callable[[int, Array], Array], words: Array) -> Array:
        """A row of each member's probabilities of `words`, which `ask` gets in its numbers."""

        def row(index: int) -> Array:
            found = ask(index, own := self.translated(index, words))
            share = self.share(index)
            return found if share == 1 else np.where(own == UNKNOWN, share * found, found)

        return self._rows(row, len(words))

    def _learn_by_member(self, tokens: Array, counting: bool) -> Array:
        def learn(index: int, own: Array) -> Array:
            if isinstance(member := self.members[index], Learner):
                return member.learn_batch(own, counting)
            text = np.concatenate([self.histories[index], own])
            self.histories[index] = text[:0] if text[-1] == END else text[-member.depth - 1 :]
            return member.probabilities(text)[-len(own) :]

        return self._ask(learn, tokens)
