"""Word classes by the exchange algorithm, which maximises the likelihood of a class bigram.

With f(x) = x ln x, that is the sum of f over the counts of class pairs, less twice its sum over
the counts of classes. `END` has class 0 to itself.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from edgemix.backoff.ngrams import count_ngrams
from edgemix.base.arrays import END, UNKNOWN, Array, blocks
from edgemix.base.counting import count_symbols, offsets, tally
from edgemix.base.jit import allocating_kernel, inlined

_ROUNDS = 6
_TABULATED = 1 << 16
_WORDS_AT_ONCE = 2000  # A signal is handled between them.
_LEAST_GAIN = 1e-6  # Rounding must not move a word.


class Neighbours(NamedTuple):
    """A text's bigrams, listed by their first word and then again by their second."""

    bounds: Array  # by side and word
    word: Array  # by side
    count: Array  # type: ignore[assignment]
    frequency: Array


def neighbours(tokens: Array, alphabet: int) -> Neighbours:
    """Count a text for clustering."""
    words, pairs = count_ngrams(tokens, alphabet, 2)
    by_second = np.argsort(pairs.word, kind="stable")
    return Neighbours(
        np.array([pairs.by_first_word, offsets(count_symbols(pairs.word, alphabet))]),
        np.array([pairs.word, pairs.context[by_second]]),
        np.array([pairs.count, pairs.count[by_second]]),
        words.count.astype(np.int64),
    )


@inlined
def _f(table: Array, x: int) -> float:
    return table[np.uint32(x)] if x < _TABULATED else x * math.log(x)


@allocating_kernel
def _count_pairs(text: Neighbours, class_of: Array, classes: int) -> Array:
    """[0, c, d] counts class d before class c, and [1, c, d] after it."""
    pairs = np.zeros((2, classes, classes), np.int32)
    for word in range(len(class_of)):
        for index in range(text.bounds[0, word], text.bounds[0, word + 1]):
            first, second = class_of[word], class_of[text.word[0, index]]
            pairs[0, second, first] += text.count[0, index]
            pairs[1, first, second] += text.count[0, index]
    return pairs


@inlined
def _shift(pairs: Array, beside: Array, doubled: int, own: int, sign: int) -> None:
    """Put a word's bigrams into class `own`, or take them out."""
    for side in range(2):
        for other in range(beside.shape[1]):
            if beside[side, other]:
                pairs[side, other, own] += sign * beside[side, other]
                pairs[1 - side, own, other] += sign * beside[side, other]
        pairs[side, own, own] += sign * doubled


@allocating_kernel
def _exchange(
    text: Neighbours,
    words: Array,
    class_of: Array,
    sizes: Array,
    pairs: Array,
    totals: Array,
    table: Array,
) -> int:
    """Move each of `words` to its best class. Returns how many moved."""
    classes, moved = len(totals), 0
    beside, gains = np.zeros((2, classes), np.int64), np.zeros(classes)
    for word in words:
        own, frequency, doubled = class_of[word], text.frequency[word], 0
        if sizes[own] == 1:  # No class may be empty.
            continue
        beside[:] = 0
        for side in range(2):
            for index in range(text.bounds[side, word], text.bounds[side, word + 1]):
                if text.word[side, index] == word:
                    doubled = text.count[side, index]
                else:
                    beside[side, class_of[text.word[side, index]]] += text.count[side, index]
        _shift(pairs, beside, doubled, own, -1)
        totals[own] -= frequency
        for new in range(classes):
            gains[new] = -2 * (_f(table, totals[new] + frequency) - _f(table, totals[new]))
            # The loop below takes a class's pair with itself for two pairs.
            same, after, before = pairs[0, new, new], beside[0, new], beside[1, new]
            gains[new] += _f(table, same + after + before + doubled) + _f(table, same)
            gains[new] -= _f(table, same + after) + _f(table, same + before)
        for side in range(2):
            for other in range(classes):
                added = beside[side, other]
                if added > 0:
                    row = pairs[side, other]
                    for new in range(classes):
                        gains[new] += _f(table, row[new] + added) - _f(table, row[new])
        best = 1 + int(np.argmax(gains[1:]))
        best = best if gains[best] > gains[own] + _LEAST_GAIN else own
        _shift(pairs, beside, doubled, best, 1)
        totals[best] += frequency
        sizes[own] -= 1
        sizes[best] += 1
        class_of[word] = best
        moved += best != own
    return moved


def _commonest_first(text: Neighbours, words: Array) -> Array:
    words = words[words != END]
    return words[np.argsort(-text.frequency[words], kind="stable")]


@cache
def _tabulated_f() -> Array:
    return np.arange(_TABULATED) * np.log(np.maximum(np.arange(_TABULATED), 1))


def _optimize(text: Neighbours, words: Array, class_of: Array, sizes: Array, pairs: Array) -> None:
    words = _commonest_first(text, words)
    state = (class_of, sizes, pairs, pairs[1].sum(axis=1, dtype=np.int64), _tabulated_f())
    for _ in range(_ROUNDS):
        parts = (words[block] for block in blocks(len(words), _WORDS_AT_ONCE))
        if not sum(_exchange(text, part, *state) for part in parts):
            break


def place(text: Neighbours, class_of: Array, words: Array) -> None:
    """Move just `words` to the classes that suit their neighbours in `text`."""
    sizes = np.bincount(class_of)
    _optimize(text, words, class_of, sizes, _count_pairs(text, class_of, len(sizes)))


def count_class_bigrams(tokens: Array, class_of: Array, counts: Array) -> None:
    """Add to `counts[c, d]` how often class d follows class c in `tokens`."""
    for block in blocks(len(tokens) - 1):
        classes = class_of[tokens[block.start : block.stop + 1]]
        tally(classes[:-1] * np.int32(len(counts)) + classes[1:], counts.reshape(-1))


def place_new(tokens: Array, first: int, class_of: Array, sizes: Array, earlier: Array) -> None:
    """`place` for the words from `first` on, which occur only in `tokens`. Updates `sizes`.

    `earlier` has the class bigrams of all other text, so the cost follows `tokens` alone.
    """
    words = np.union1d(tokens, [UNKNOWN, END])  # These two keep their numbers.
    text, own = (
        neighbours(np.searchsorted(words, tokens).astype(np.int32), len(words)),
        class_of[words],
    )
    pairs = _count_pairs(text, own, len(sizes))
    pairs[0] += earlier.T
    pairs[1] += earlier
    _optimize(text, np.flatnonzero(words >= first), own, sizes, pairs)
    class_of[words] = own


def cluster(text: Neighbours, classes: int, seed: int) -> Array:
    """Each word's class. At first, words take the classes in shuffled turns, by frequency."""
    class_of = np.zeros(len(text.frequency), np.int32)
    words = _commonest_first(text, np.arange(len(class_of)))
    initial = np.tile(np.arange(1, classes), (len(words) // (classes - 1) + 1, 1))
    class_of[words] = np.random.default_rng(seed).permuted(initial, axis=1).flat[: len(words)]
    place(text, class_of, words)
    return class_of
