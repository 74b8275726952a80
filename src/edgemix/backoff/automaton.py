"""A back-off model as an automaton, for a decoder: a state and a word give the next state."""

import math
from typing import NamedTuple

import numpy as np

from edgemix.backoff.table import ABSENT, BackoffTable, search
from edgemix.base.arrays import END, Array
from edgemix.base.histories import WIDTH, token_at
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import exclusive_kernel, inlined, kernel

EMPTY = 0  # the state with no context. Word w alone is n-gram 1 + w.
OPENING = 1 + END
WINDOW = 64  # tokens whose n-grams are fetched at once, with two rows of scratch
_FETCHED_ORDER = 4


class Automaton(NamedTuple):
    """All n-grams, shortest first. A state is the longest context that still matters."""

    word: Array
    log_probability: Array
    log_backoff: Array
    bounds: Array  # where the n-grams that are one word longer begin
    suffix: Array  # the longest shorter n-gram that ends alike


@inlined
def _extended(model: Automaton, state: int, word: int) -> int:
    if state == EMPTY:
        return 1 + word
    return search(model.word, model.bounds[state], model.bounds[state + 1], word)


@kernel
def _link(model: Automaton) -> None:
    for context in range(1, len(model.word)):
        for ngram in range(model.bounds[context], model.bounds[context + 1]):
            shorter, found = context, ABSENT
            while found == ABSENT:
                shorter = model.suffix[shorter]
                found = _extended(model, shorter, model.word[ngram])
            model.suffix[ngram] = found


def automaton(table: BackoffTable) -> Automaton:
    """Join a table's levels, and link each n-gram to its suffix."""
    levels, nothing = table.levels, np.zeros(1, np.float32)
    starts = np.cumsum([1, *(len(level.word) for level in levels)]).tolist()
    last = np.zeros(len(levels[-1].word), np.float32)
    model = Automaton(
        np.concatenate([np.zeros(1, np.int32), *(level.word for level in levels)]),
        np.concatenate([nothing, *(level.log_probability for level in levels)]),
        np.concatenate([*(level.log_backoff for level in levels), last]),
        np.concatenate(
            [level.bounds[:-1] + start for level, start in zip(levels, starts, strict=False)]
            + [np.full(len(last) + 1, starts[-1], np.int32)]
        ),
        np.zeros(starts[-1], np.int32),
    )
    _link(model)
    return model


@inlined
def _step(model: Automaton, state: int, word: int) -> tuple[float, int, int]:
    total, longest = 0.0, ABSENT
    while True:
        found = _extended(model, state, word)
        longest = found if longest == ABSENT else longest
        if found != ABSENT and not math.isnan(model.log_probability[found]):
            break
        total, state = total + model.log_backoff[state], model.suffix[state]
    while (
        longest != EMPTY
        and model.log_backoff[longest] == 0
        and model.bounds[longest] == model.bounds[longest + 1]
    ):
        longest = model.suffix[longest]
    return total + model.log_probability[found], found, longest


@inlined
def step(model: Automaton, state: int, word: int) -> tuple[float, int]:
    """ln P(word | state), and the state after it."""
    log_probability, _, after = _step(model, state, word)
    return log_probability, after


@inlined
def _length(model: Automaton, ngram: int) -> int:
    """An order's first n-gram has its extensions at the start of the next order."""
    length, start = 0, 1
    while ngram >= start:
        length, start = length + 1, model.bounds[start]
    return length


@inlined
def _fetch(model: Automaton, alphabet: int, history: bytes, start: int, scratch: Array) -> None:
    """Load the n-grams from `start` on. The searches go in step, so that their waits overlap."""
    found, span, count = scratch[0], scratch[1], min(len(history) // WIDTH - start, WINDOW)
    for index in range(count):
        found[index] = 1 + token_at(history, start + index, alphabet)
    last = len(model.word) - 1  # Nothing extends this n-gram, so it stands for a missing one.
    for ahead in range(1, _FETCHED_ORDER):
        widest = 0
        for index in range(count - ahead):
            low, high = model.bounds[found[index]], model.bounds[found[index] + 1]
            found[index], span[index], widest = min(low, last), high - low, max(widest, high - low)
        while widest > 1:
            widest -= widest >> 1
            for index in range(count - ahead):
                half, word = span[index] >> 1, token_at(history, start + index + ahead, alphabet)
                found[index] += half * (model.word[np.uint64(found[index] + half)] <= word)
                span[index] -= half
        for index in range(count - ahead):
            word = token_at(history, start + index + ahead, alphabet)
            if span[index] == 0 or model.word[found[index]] != word:
                found[index] = last
            prefetch(model.bounds, found[index])
            prefetch(model.log_probability, found[index])
            prefetch(model.log_backoff, found[index])
            prefetch(model.suffix, found[index])


@exclusive_kernel
def history_scorer(
    model: Automaton, alphabet: int, scratch: Array, history: bytes, first: int
) -> tuple[float, int, int]:
    """Score a history from its `first` token on, as an engine's `HistoryScorer` does."""
    total, state, found, size = 0.0, EMPTY, EMPTY, len(history) // WIDTH
    for index in range(size):
        if index % WINDOW == 0 and size - first > 1:
            _fetch(model, alphabet, history, index, scratch)
        word = token_at(history, index, alphabet)
        log_probability, found, state = _step(model, state, word)
        if index >= first:
            total += log_probability
            state = EMPTY if word == END else state
    return total, _length(model, found), size - _length(model, state)
