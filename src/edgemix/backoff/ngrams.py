"""Counting n-grams of any order, with no hashing and no packed keys.

Positions sorted by the n-gram that ends there are sorted by (n + 1)-gram after one stable
counting sort on the word before it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import END, Array, read_only
from edgemix.base.counting import count_symbols, offsets, sorting_order
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import inlined, kernel

_AHEAD = 32


class Ngrams(NamedTuple):
    """The distinct n-grams of one order, sorted. Unigrams list the whole alphabet."""

    word: Array  # the last word
    context: Array  # the number, one order down, of all but the last word
    suffix: Array  # the number, one order down, of all but the first word
    count: Array  # type: ignore[assignment]
    by_first_word: Array  # where the n-grams that start with each symbol begin


@inlined
def _word_before(tokens: Array, end: int, order: int) -> int:
    """The word before the n-gram that ends at `end`, or -1 if that starts with `<s>`."""
    start = end - order + 1
    if order > 1 and (start < 0 or tokens[start] == END):
        return -1
    return tokens[start - 1] if start > 0 else END


@kernel
def _tally_words_before(tokens: Array, order: int, tally: Array) -> None:
    words_so_far = 0
    for end in range(len(tokens)):
        words_so_far += 1
        if words_so_far >= order:
            tally[_word_before(tokens, end, order)] += 1
        if tokens[end] == END:
            words_so_far = 0


@kernel
def _extend_left(
    tokens: Array, order: int, ends: Array, counts: Array, cursors: Array, out: Array, suffix: Array
) -> None:
    """Sort `ends`, which hold each n-gram `counts` times in turn, by the word before."""
    index = 0
    for ngram in range(len(counts)):
        for _ in range(counts[ngram]):
            prefetch(tokens, ends[min(index + _AHEAD, len(ends) - 1)] - order)
            word = _word_before(tokens, ends[index], order)
            if word >= 0:
                out[cursors[word]] = ends[index]
                suffix[cursors[word]] = ngram
                cursors[word] += 1
            index += 1


@kernel
def _collapse(suffix: Array, by_first_word: Array, counts: Array) -> int:
    """Keep one of each run of equal n-grams, in place. Returns how many are distinct."""
    distinct = start = 0
    for first in range(len(by_first_word) - 1):
        previous = -1
        for index in range(start, by_first_word[first + 1]):
            if suffix[index] != previous:
                previous = suffix[distinct] = suffix[index]
                distinct += 1
            counts[distinct - 1] += 1
        start, by_first_word[first + 1] = by_first_word[first + 1], distinct
    return distinct


@kernel
def _link(lower: Ngrams, ngrams: Ngrams, bigrams: bool) -> None:
    """Fill in words and contexts. Both orders are sorted, so one walk matches them."""
    for first in range(len(ngrams.by_first_word) - 1):
        context = lower.by_first_word[first]
        for index in range(ngrams.by_first_word[first], ngrams.by_first_word[first + 1]):
            suffix = ngrams.suffix[index]
            while not bigrams and lower.suffix[context] != lower.context[suffix]:
                context += 1
            ngrams.context[index] = context
            ngrams.word[index] = lower.word[suffix]


def count_ngrams(tokens: Array, alphabet: int, highest: int) -> Iterator[Ngrams]:
    """Each order's n-grams in turn, from unigrams to `highest`."""
    tokens = read_only(tokens)
    symbols, nothing = np.arange(alphabet + 1, dtype=np.int32), np.zeros(alphabet, np.int32)
    counts = count_symbols(tokens, alphabet).astype(np.int32)
    ngrams = Ngrams(symbols[:-1], nothing, nothing, counts, symbols)
    ends = sorting_order(tokens, counts)
    yield ngrams
    for order in range(1, highest):
        tally = np.zeros(alphabet, np.int32)
        _tally_words_before(tokens, order, tally)
        by_first_word = offsets(tally)
        longer, suffix = (np.empty(by_first_word[-1], np.int32) for _ in range(2))
        _extend_left(tokens, order, ends, ngrams.count, by_first_word.copy(), longer, suffix)
        ends = longer if order + 1 < highest else nothing
        del longer
        counts = np.zeros(len(suffix), np.int32)
        distinct = _collapse(suffix, by_first_word, counts)
        suffix, counts = suffix[:distinct].copy(), counts[:distinct]
        lower = ngrams
        ngrams = Ngrams(np.empty_like(suffix), np.empty_like(suffix), suffix, counts, by_first_word)
        _link(lower, ngrams, order == 1)
        del lower
        yield ngrams
