"""Making a back-off table from lists of n-grams, and filling it in from any model."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from edgemix.backoff.katz import backoff_weights
from edgemix.backoff.table import (
    ABSENT,
    BackoffTable,
    Level,
    context_bounds,
    contexts_of,
    find_ngrams,
)
from edgemix.base.arrays import END, Array, blocks
from edgemix.base.counting import count_symbols, sorting_order
from edgemix.base.jit import available_threads, map_threads

# Below this, a weight could not be found from one less the sum of the other probabilities.
LEAST_PROBABILITY = 1e-10
_ROUNDING = 1e-5
_ROWS_AT_ONCE = 1 << 17


class Listed(NamedTuple):
    """N-grams of one order, in any order, with their ln p and ln of their back-off weights."""

    rows: Array
    logs: Array
    backoffs: Array


def blanks(rows: Array) -> Listed:
    """N-grams that change nothing."""
    return Listed(rows, np.full(len(rows), np.nan, np.float32), np.zeros(len(rows), np.float32))


def _with_blanks(listed: Listed, rows: Array) -> Listed:
    return Listed(*map(np.concatenate, zip(listed, blanks(rows), strict=True)))


def blank_level(contexts: Array, words: Array, below: int) -> Level:
    """Sorted n-grams with no values yet, over `below` contexts."""
    logs = np.full(len(words), np.nan, np.float32)
    return Level(words, logs, context_bounds(contexts, below), np.zeros(below, np.float32))


def from_lists(orders: list[Listed]) -> BackoffTable:
    """Of equal n-grams the first counts. A context that is not listed is added."""
    table, backoffs = BackoffTable(), np.zeros(1, np.float32)
    for length, listed in enumerate(orders, 1):
        order = np.arange(len(listed.rows), dtype=np.int32)
        for column in map(np.ascontiguousarray, listed.rows.T[::-1]):
            order = sorting_order(column, count_symbols(column, len(orders[0].rows)), order)
        rows = listed.rows.take(order, axis=0)
        contexts = table.numbers_of(rows[:, :-1]) if length > 1 else np.zeros(len(rows), np.int32)
        if (contexts == ABSENT).any():
            orders[length - 2] = _with_blanks(orders[length - 2], rows[contexts == ABSENT, :-1])
            return from_lists(orders)
        words, is_first = np.ascontiguousarray(rows[:, -1]), np.ones(len(rows), bool)
        is_first[1:] = (contexts[1:] != contexts[:-1]) | (words[1:] != words[:-1])
        kept, bounds = order[is_first], context_bounds(contexts[is_first], len(backoffs))
        table.levels.append(Level(words[is_first], listed.logs.take(kept), bounds, backoffs))
        backoffs = listed.backoffs.take(kept)
    return table


def _rows(table: BackoffTable, order: int) -> Array:
    return table.ngram_words(order, np.arange(len(table.levels[order - 1].word)))


def suffixes(table: BackoffTable) -> list[Array] | None:
    """For each n-gram, the number of all its words but the first; None if any is not listed."""
    found = [np.zeros(len(table.levels[0].word), np.int32)]
    for lower, level in zip(table.levels, table.levels[1:], strict=False):
        found.append(find_ngrams(lower, found[-1][contexts_of(level)], level.word))
        if (found[-1] == ABSENT).any():
            return None
    return found


def closed(table: BackoffTable) -> BackoffTable:
    """The same model with every n-gram's suffix listed, and with no n-gram only a context."""
    if suffixes(table) is None:
        weights = [level.log_backoff for level in table.levels[1:]]
        weights.append(np.zeros(len(table.levels[-1].word), np.float32))
        orders = [
            Listed(_rows(table, order), level.log_probability, weights[order - 1])
            for order, level in enumerate(table.levels, 1)
        ]
        for length in range(len(orders) - 1, 1, -1):
            orders[length - 1] = _with_blanks(orders[length - 1], orders[length].rows[:, 1:])
        return closed(from_lists(orders))
    return with_values(table)


def with_values(table: BackoffTable) -> BackoffTable:
    """An n-gram that is only a context gets the probability that backing off gives it."""
    levels = list(table.levels)
    for order, level in enumerate(table.levels[1:], 2):
        if len(blank := np.flatnonzero(np.isnan(level.log_probability))):
            logs = level.log_probability.copy()
            rows = table.ngram_words(order, blank)
            logs[blank] = table.next_log_probabilities(rows[:, :-1], rows[:, -1])
            levels[order - 1] = level._replace(log_probability=logs)
    return BackoffTable(levels)


def sums_to_one(table: BackoffTable, tolerance: float) -> bool:
    """Whether every context gives a distribution. The table must be `closed`."""
    links, lower, sums = suffixes(table) or [], np.zeros(1), np.zeros(1)
    for order, (level, suffix) in enumerate(zip(table.levels, links, strict=True)):
        own, contexts = np.exp(level.log_probability, dtype=np.float64), contexts_of(level)
        shorter = sums[links[order - 1]] if order else sums
        unlisted = shorter - np.bincount(contexts, lower[suffix], len(shorter))
        weights = np.exp(level.log_backoff, dtype=np.float64)
        sums, lower = np.bincount(contexts, own, len(shorter)) + weights * unlisted, own
        if order > 1:  # Nothing follows `</s>`.
            sums[table.levels[order - 1].word == END] = 1
        # A large weight magnifies the rounding of the probabilities below it.
        if (np.abs(sums - 1) > tolerance + _ROUNDING * weights).any():
            return False
    return True


def joined(parts: Sequence[tuple[BackoffTable, Array]], alphabet: int) -> BackoffTable:
    """The n-grams of several tables, each with the new numbers of its words. They get no values."""
    words = np.arange(alphabet, dtype=np.int32)
    parts = [part for part in parts if len(part[0].levels) > 1] or parts[:1]
    if len(parts) == 1 and np.array_equal(parts[0][1], words):
        return parts[0][0]
    orders = [blanks(words[:, None])]
    for order in range(2, max(len(table.levels) for table, _ in parts) + 1):
        rows = [new[_rows(table, order)] for table, new in parts if order <= len(table.levels)]
        orders.append(blanks(np.concatenate(rows)))
    return from_lists(orders)


def filled(ngrams: BackoffTable, probabilities: Callable[[Array, bool], Array]) -> BackoffTable:
    """A model that is exact for these n-grams, and renormalised for the rest.

    `probabilities` takes rows, and whether they are the longest. Where those of one context add
    up to more than 1, as they may in an ARPA file, they are scaled down.
    """
    if (links := suffixes(ngrams)) is None:
        return filled(closed(ngrams), probabilities)
    table, lower = BackoffTable(), np.zeros(1)
    for order, (level, suffix) in enumerate(zip(ngrams.levels, links, strict=True), 1):
        exact, contexts = np.empty(len(level.word)), contexts_of(level)

        def fill(block: slice, order: int = order, exact: Array = exact) -> None:
            rows = ngrams.ngram_words(order, np.arange(block.start, block.stop))
            exact[block] = probabilities(rows, order == len(ngrams.levels))

        map_threads(fill, blocks(len(exact), _ROWS_AT_ONCE), available_threads())
        listed, weights = np.bincount(contexts, exact, len(lower)), np.zeros(len(lower), np.float32)
        is_whole = np.diff(level.bounds) == len(ngrams.levels[0].word)
        exact /= np.where(is_whole, listed, np.maximum(listed / (1 - LEAST_PROBABILITY), 1))[
            contexts
        ]
        if order > 1:
            backoff_weights(
                np.where(is_whole, 0, np.maximum(1 - listed, LEAST_PROBABILITY)),
                level.bounds,
                lower,
                suffix,
                weights,
            )
        lower = np.log(exact)
        table.levels.append(Level(level.word, lower.astype(np.float32), level.bounds, weights))
    return table
