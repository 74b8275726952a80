"""Interpolated modified Kneser-Ney (Chen and Goodman), as KenLM's `lmplz` estimates it."""

import math

import numpy as np

from edgemix.backoff.ngrams import Ngrams, count_ngrams
from edgemix.backoff.table import BackoffTable, Level, context_bounds
from edgemix.base.arrays import END, MAX_ORDER, Array
from edgemix.base.counting import tally
from edgemix.base.errors import require_integer, warn
from edgemix.base.jit import kernel

FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)


def discounts(counts: Array) -> Array | None:
    """The discounts of counts 1, 2, and 3 or more, if the counts of counts n_r allow them.

    D_r = r - (r + 1) Y n_{r+1} / n_r, with Y = n_1 / (n_1 + 2 n_2).
    """
    n = np.array([np.count_nonzero(counts == r) for r in range(1, 5)], np.float64)
    if not n[:3].all():
        return None
    r = np.arange(1, 4)
    found = r - (r + 1) * n[0] / (n[0] + 2 * n[1]) * n[1:] / n[:3]
    return found if (found > 0).all() else None


@kernel
def _interpolate(
    ngrams: Ngrams, bounds: Array, discount: Array, lower: Array, logs: Array, log_backoff: Array
) -> None:
    """P(w | h) = (c(hw) - D) / c(h) + g(h) P(w | shorter h); g(h) is the mass that D frees."""
    for context in range(len(bounds) - 1):
        start, stop = bounds[context], bounds[context + 1]
        total = freed = 0.0
        for count in ngrams.count[start:stop]:
            total += count
            freed += discount[min(count, 3)]
        log_backoff[context] = math.log(freed / total) if total else 0.0
        for index in range(start, stop):
            kept = ngrams.count[index] - discount[min(ngrams.count[index], 3)]
            logs[index] = math.log((kept + freed * math.exp(lower[ngrams.suffix[index]])) / total)


def _use_continuation_counts(ngrams: Ngrams, longer: Ngrams, order: int) -> None:
    """Count the words seen before each n-gram. One that opens a sentence keeps its own count."""
    opening = slice(*ngrams.by_first_word[END : END + 2]) if order > 1 else slice(0)
    own = ngrams.count[opening].copy()
    ngrams.count[:] = 0
    tally(longer.suffix, ngrams.count)
    ngrams.count[opening] = own


def estimate_kneser_ney(tokens: Array, alphabet: int, order: int) -> BackoffTable:
    """The model of `order`, with nothing dropped."""
    require_integer("order", order, 1, MAX_ORDER)
    table, too_sparse = BackoffTable(), []
    lower = np.array([-math.log(alphabet)], np.float32)
    counted = count_ngrams(tokens, alphabet, order)
    longer = next(counted)
    for length in range(1, order + 1):
        ngrams = longer
        if length < order:
            longer = next(counted)
            _use_continuation_counts(ngrams, longer, length)
        found = discounts(ngrams.count)
        if found is None and len(ngrams.count):
            too_sparse.append(str(length))
        discount = np.append(0.0, FALLBACK_DISCOUNTS if found is None else found)
        bounds = context_bounds(ngrams.context, len(lower))
        logs, log_backoff = np.empty(len(ngrams.word), np.float32), np.empty_like(lower)
        _interpolate(ngrams, bounds, discount, lower, logs, log_backoff)
        table.levels.append(Level(ngrams.word, logs, bounds, log_backoff))
        lower = logs
    if too_sparse:
        warn(
            f"Kneser-Ney's discounts cannot be estimated for order {', '.join(too_sparse)}, as "
            f"happens with little text; falling back to {FALLBACK_DISCOUNTS}"
        )
    return table
