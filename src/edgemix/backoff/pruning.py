"""A back-off table of a given size, as near as can be to a larger one in relative entropy.

The n-grams go a share at a time, and the rest are refitted each time: a lower order must serve
whatever the higher ones no longer do. docs/method.md derives the two steps.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgemix.backoff.automaton import EMPTY, automaton
from edgemix.backoff.building import LEAST_PROBABILITY
from edgemix.backoff.marginals import marginals
from edgemix.backoff.table import BackoffTable, Level, context_bounds
from edgemix.base.arrays import Array
from edgemix.base.counting import count_symbols
from edgemix.base.jit import inlined, kernel

_KEPT_WHEN_FAR, _KEPT_WHEN_NEAR = 0.8, 0.96  # at a step. Near is within twice the size.
# Where a context lists nearly every word, or a word follows nearly every context, any one n-gram
# could go for free. But many go at once, so this share is taken to back off already.
_SOON_UNLISTED = 0.02
_ROUNDS, _LAST_ROUNDS = 3, 20
_LEAST_SHARE = 1e-7  # of a count. The table's own rounding is about as large.
_TINY = 1e-150


class _Ngrams(NamedTuple):
    """In an automaton's order, with every context and suffix."""

    word: Array
    context: Array
    suffix: Array
    as_context: Array
    as_ngram: Array
    probability: Array


class _Fit(NamedTuple):
    read: Array  # how often an n-gram is the longest that fits
    # And for each context:
    passed: Array  # how often it backs off,
    left: Array  # its probability of doing so,
    left_below: Array  # and its suffix's probability of the words that it does not list


@kernel
def _count(ngrams: _Ngrams, fit: _Fit) -> None:
    for index in range(len(ngrams.word)):
        fit.read[index] = ngrams.as_ngram[index]
    for index in range(len(fit.passed)):
        fit.passed[index] = ngrams.as_context[index]
    for index in range(1, len(ngrams.word)):
        fit.read[ngrams.suffix[index]] -= ngrams.as_ngram[index]
        fit.passed[ngrams.context[index]] -= ngrams.as_ngram[index]
    for index in range(len(ngrams.word)):
        fit.read[index] = max(fit.read[index], _LEAST_SHARE * ngrams.as_ngram[index], _TINY)
    for index in range(len(fit.passed)):
        fit.passed[index] = max(fit.passed[index], _LEAST_SHARE * ngrams.as_context[index], _TINY)


@kernel
def _sum_unlisted(ngrams: _Ngrams, fit: _Fit) -> None:
    fit.left_below[:] = 1
    for index in range(1, len(ngrams.word)):
        fit.left_below[ngrams.context[index]] -= ngrams.probability[ngrams.suffix[index]]
    for index in range(len(fit.passed)):
        fit.left_below[index] = max(fit.left_below[index], _LEAST_SHARE**2)


@kernel
def _mm_step(ngrams: _Ngrams, fit: _Fit, chances: Array, barred: Array) -> None:
    """Divide each count by the chances that it had: Hunter's MM step for Luce's choice model."""
    barred[:] = 0
    for index in range(len(chances)):
        chances[index] = ngrams.as_context[index]
    for index in range(1, len(chances)):
        chances[ngrams.suffix[index]] += (
            fit.passed[index] / fit.left_below[index] - ngrams.as_context[index]
        )
    for index in range(len(chances)):
        chances[index] = max(chances[index], _TINY)
        least = LEAST_PROBABILITY if fit.passed[index] > 0 else 0.0
        fit.left[index] = max(fit.passed[index] / chances[index], least)
    for index in range(len(barred) - 1, 0, -1):
        context = ngrams.context[index]
        barred[ngrams.suffix[index]] += fit.passed[context] / fit.left_below[context]
        open_chances = max(chances[context] - barred[index], _LEAST_SHARE * chances[context])
        ngrams.probability[index] = max(fit.read[index] / open_chances, LEAST_PROBABILITY)
    for index in range(len(chances)):
        chances[index] = fit.left[index]  # From here on, each context's sum.
    for index in range(1, len(barred)):
        chances[ngrams.context[index]] += ngrams.probability[index]
    for index in range(1, len(barred)):
        ngrams.probability[index] /= chances[ngrams.context[index]]
    for index in range(len(chances)):
        fit.left[index] /= chances[index]


def _refitted(ngrams: _Ngrams, rounds: int) -> _Fit:
    size, contexts = len(ngrams.word), int(ngrams.context[-1]) + 1
    fit = _Fit(np.empty(size), *np.empty((3, contexts)))
    _count(ngrams, fit)
    listed = count_symbols(ngrams.context[1:], contexts)
    fit.passed[listed == listed[EMPTY]] = 0  # These list every word.
    _sum_unlisted(ngrams, fit)
    for _ in range(rounds):
        _mm_step(ngrams, fit, np.empty(contexts), np.empty(size))
        _sum_unlisted(ngrams, fit)
    return fit


@inlined
def _pooling_loss(yes: float, no: float, pooled: float) -> float:
    total = yes + no
    return yes * math.log(yes / total / pooled) + no * math.log(no / total / max(1 - pooled, _TINY))


@kernel
def _score_ngrams(ngrams: _Ngrams, fit: _Fit, worth: Array) -> None:
    """The likelihood lost if an n-gram had to share its odds with its suffix.

    Its context and its suffix are worth a little more than it is, and so outlast it.
    """
    worth[:] = 0
    for index in range(len(worth) - 1, 0, -1):
        context, suffix = ngrams.context[index], ngrams.suffix[index]
        if context == EMPTY:
            worth[index] = np.inf
            continue
        yes = fit.read[index]
        yes_below = fit.read[suffix] + _SOON_UNLISTED * ngrams.as_ngram[suffix]
        no = fit.passed[context] + _SOON_UNLISTED * ngrams.as_context[context] + _TINY
        no_below = (
            yes_below * (fit.left_below[context] + _SOON_UNLISTED) / ngrams.probability[suffix]
        )
        pooled = (yes + yes_below) / (yes + no + yes_below + no_below)
        loss = _pooling_loss(yes, no, pooled) + _pooling_loss(yes_below, no_below, pooled)
        worth[index] = loss if loss > worth[index] else worth[index]
        more = worth[index] * (1 + 1e-9) + _TINY
        worth[context], worth[suffix] = max(worth[context], more), max(worth[suffix], more)
    worth[EMPTY] = np.inf


def _subset(ngrams: _Ngrams, kept: Array) -> _Ngrams:
    number = np.cumsum(kept, dtype=np.int32) - np.int32(1)
    rest = _Ngrams(*(column[kept] for column in ngrams))
    return rest._replace(context=number[rest.context], suffix=number[rest.suffix])


def _keep_best(ngrams: _Ngrams, size: int) -> _Ngrams:
    worth = np.empty(len(ngrams.word))
    _score_ngrams(ngrams, _refitted(ngrams, _ROUNDS), worth)
    dropped = len(worth) - size
    least = np.partition(worth, dropped - 1)[dropped - 1]
    kept = worth > least
    kept[np.flatnonzero(worth == least)[: size - np.count_nonzero(kept)]] = True
    return _subset(ngrams, kept)


def _as_table(ngrams: _Ngrams) -> BackoffTable:
    fit, table = _refitted(ngrams, _LAST_ROUNDS), BackoffTable()
    weights = np.zeros(len(ngrams.word), np.float32)
    weights[: len(fit.left)] = np.log(np.where(fit.left > 0, fit.left / fit.left_below, 1))
    below, start = 0, 1
    while start < len(ngrams.word):
        stop = int(np.searchsorted(ngrams.context, start))
        bounds = context_bounds(ngrams.context[start:stop] - np.int32(below), start - below)
        logs = np.log(ngrams.probability[start:stop]).astype(np.float32)
        table.levels.append(Level(ngrams.word[start:stop], logs, bounds, weights[below:start]))
        below, start = start, stop
    return table


def _from_table(table: BackoffTable, order: int) -> _Ngrams:
    model = automaton(table)
    ends = np.cumsum([1, *(len(level.word) for level in table.levels)])
    shares = marginals(model, int(ends[-2]))
    contexts = np.repeat(np.arange(len(model.word), dtype=np.int32), np.diff(model.bounds))
    probability = np.maximum(np.exp(model.log_probability, dtype=np.float64), _TINY)
    columns = (model.word, np.append(np.int32(EMPTY), contexts), model.suffix, *shares, probability)
    return _Ngrams(*(column[: ends[min(order, len(table.levels))]] for column in columns))


def pruned(table: BackoffTable, order: int, sizes: Sequence[int]) -> list[BackoffTable]:
    """A table for each size, which counts the 1-gram `<s>` too.

    `table` must sum to 1 and list every n-gram's suffix. A size must exceed its alphabet.
    """
    if len(table.levels) == 1:
        return [table for _ in sizes]
    ngrams, found = _from_table(table, order), {}
    for size in sorted(sizes, reverse=True):
        # The empty n-gram stands here where `<s>` will in the file.
        while (held := len(ngrams.word)) > size:
            share = _KEPT_WHEN_FAR if held > 2 * size else _KEPT_WHEN_NEAR
            ngrams = _keep_best(ngrams, max(size, int(share * held)))
        found[size] = _as_table(ngrams)
    return [found[size] for size in sizes]
