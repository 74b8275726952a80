"""Katz's back-off model, with Good-Turing discounts and count cut-offs."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from edgemix.backoff.ngrams import count_ngrams
from edgemix.backoff.table import BackoffTable, Level, context_bounds, unigram_level
from edgemix.base.arrays import MAX_ORDER, MAX_TOKENS, Array
from edgemix.base.errors import EdgemixError, require_integer, warn
from edgemix.base.jit import kernel

LARGEST_DISCOUNTED = 7
_MIN_COUNTS = (1, 2)  # Table 1's baseline drops singletons from trigrams up.
_TINY = 1e-12


def good_turing_counts(counts_of_counts: Array) -> Array:
    """Good and Turing's adjusted count (r + 1) n_{r+1} / n_r, for each r but the last."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.arange(1, len(counts_of_counts)) * counts_of_counts[1:] / counts_of_counts[:-1]


def discounts(counts: Array) -> tuple[Array, bool]:
    """The factor for each count up to `LARGEST_DISCOUNTED`, and whether all could be estimated."""
    k = LARGEST_DISCOUNTED
    n = np.array([np.count_nonzero(counts == r) for r in range(k + 2)], np.float64)
    with np.errstate(divide="ignore", invalid="ignore"):
        common = (k + 1) * n[k + 1] / n[1]
        factors = (good_turing_counts(n) / np.arange(k + 1) - common) / (1 - common)
    usable = (factors > 0) & (factors <= 1)
    return np.where(usable, factors, 1.0), bool(usable[1:].all())


@kernel
def _discount(
    counts: Array,
    bounds: Array,
    factors: Array,
    least: int,
    alphabet: int,
    logs: Array,
    left: Array,
) -> None:
    """Each n-gram's ln p, and the mass that each context has `left` for other words.

    Katz's P(w | h) = d_r r / c(h): r is the n-gram's count, d_r its Good-Turing discount in
    `factors`, and c(h) the context's total. N-grams seen under `least` times are dropped.
    """
    for context in range(len(bounds) - 1):
        start, stop = bounds[context], bounds[context + 1]
        total = kept = 0
        spare = 0.0
        for count in counts[start:stop]:
            total += count
            kept += count >= least
            if count < least:
                spare += count
            elif count < len(factors):
                spare += count * (1 - factors[count])
        complete = kept == alphabet
        if complete:
            spare = 0.0
        elif spare == 0:
            total += 1
            spare = 1.0
        left[context] = spare / total
        for index in range(start, stop):
            count = counts[index]
            factor = factors[count] if count < len(factors) and not complete else 1.0
            logs[index] = math.log(factor * count / total)


@kernel
def backoff_weights(left: Array, bounds: Array, lower: Array, suffix: Array, out: Array) -> None:
    """Each context's ln back-off weight: left / (1 - sum of P(w | shorter h) over its listed w)."""
    for context in range(len(bounds) - 1):
        listed = 0.0
        for index in range(bounds[context], bounds[context + 1]):
            listed += math.exp(lower[suffix[index]])
        # Where nothing is left, every word is listed and the weight is never used.
        out[context] = math.log(left[context] / max(1 - listed, _TINY)) if left[context] > 0 else 0


def cut_offs(min_counts: Sequence[int] | None) -> dict[int, int]:
    """By order, from a list that starts at bigrams, or by default."""
    return dict(enumerate(_MIN_COUNTS if min_counts is None else min_counts, 2))


def _least_counts(order: int, min_counts: Mapping[int, int]) -> list[int]:
    least = [1, 1]  # indexed by order
    for length, count in min_counts.items():
        require_integer("an order in min_counts", length, 2)
        require_integer("a minimum count", count, 1, MAX_TOKENS)
    for length in range(2, order + 1):
        least.append(min_counts.get(length, least[-1]))
        if least[-1] < least[-2]:
            raise EdgemixError(f"min_counts must not fall as the order rises, as at {length}")
    return least


def estimate_katz(
    tokens: Array, alphabet: int, order: int, min_counts: Mapping[int, int]
) -> BackoffTable:
    """Katz's model. From order n up, n-grams seen fewer than `min_counts[n]` times are dropped."""
    require_integer("order", order, 1, MAX_ORDER)
    least = _least_counts(order, min_counts)
    counted = count_ngrams(tokens, alphabet, order)
    mass = next(counted).count.astype(np.float64)
    unseen = mass == 0
    mass[unseen] = 1 / max(unseen.sum(), 1)  # Symbols that never occurred share one count.
    lower = np.log(mass / mass.sum())
    table = BackoffTable([unigram_level(mass / mass.sum())])
    kept_lower = np.ones(alphabet, np.bool_)
    too_sparse = []
    for length, ngrams in enumerate(counted, 2):
        factors, estimated = discounts(ngrams.count)
        if not estimated:
            too_sparse.append(str(length))
        bounds = context_bounds(ngrams.context, len(lower))
        logs, left = np.empty(len(ngrams.word)), np.empty(len(lower))
        _discount(ngrams.count, bounds, factors, least[length], alphabet, logs, left)
        kept = ngrams.count >= least[length]
        bounds = context_bounds(ngrams.context[kept], len(lower))
        log_backoff = np.empty(len(lower), np.float32)
        backoff_weights(left, bounds, lower, ngrams.suffix[kept], log_backoff)
        # Cut-offs never fall with the order, so a dropped context has no n-gram that was kept.
        bounds = bounds[np.append(kept_lower, True)]
        stored = logs[kept].astype(np.float32)
        table.levels.append(Level(ngrams.word[kept], stored, bounds, log_backoff[kept_lower]))
        lower, kept_lower = logs, kept
    if too_sparse:
        warn(
            f"some Good-Turing discounts cannot be estimated for order {', '.join(too_sparse)}, "
            "as happens with little text; those counts are left undiscounted"
        )
    return table
