"""Kneser-Ney node predictors, whose discounts are learned as the text goes by.

A node predicts as an interpolated Kneser-Ney model of its own order would: from its raw counts,
over its ancestors' continuation counts. Nodes of one depth that have seen about as many different
words share a row of `discounts`, which is learned by gradient ascent on the mixture's ln p.
"""

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import inlined
from edgemix.mixture.formulas.odds import SMALLEST

CONCENTRATION = 3  # Columns 0 to 2 are the discounts of counts 1, 2, and 3 or more.
_DEPTHS = 8  # Deeper nodes share the last depth's rows.
_SIZES = 8
ROWS = _DEPTHS * _SIZES
_SIZE_OF = np.searchsorted([1, 2, 3, 5, 9, 20, 64], np.arange(65), side="right").astype(np.int8)
_INITIAL = (0.8, 1.1, 1.4, 0.0)
_LEAST_DISCOUNT = 0.01
_CONCENTRATION_RATE = 10  # times a discount's learning rate, since it ranges more widely


def initial_discounts() -> Array:
    """`ROWS` for raw counts, then as many for continuation counts, before any learning."""
    return np.tile(_INITIAL, (2 * ROWS, 1))


@inlined
def size_row(depth: int, size: int) -> int:
    """A row for each depth and each rough size, from 0 up on a logarithmic scale."""
    return min(depth, _DEPTHS - 1) * _SIZES + _SIZE_OF[np.uint32(min(size, len(_SIZE_OF) - 1))]


@inlined
def interpolate(
    discounts: Array, row: int, count: int, totals: tuple[int, int, int, int], lower: float
) -> tuple[float, float]:
    """A word's probability, and the back-off weight g that goes to `lower`, the order below.

    P(w) = (c - D(c)) / (n + t) + g * lower, with g = (D1 n1 + D2 n2 + D3 n3+ + t) / (n + t). This
    is Chen and Goodman's modified Kneser-Ney, with a Pitman-Yor concentration t. c is `count`, and
    `totals` has the node's total n, its distinct words, and n1 and n2, those seen once and twice.
    """
    total, distinct, once, twice = totals
    if total == 0:
        return lower, 1.0
    own = discounts[np.uint32(row)]
    freed = own[0] * once + own[1] * twice + own[2] * (distinct - once - twice)
    inverse = 1 / (total + own[CONCENTRATION])
    escape = (freed + own[CONCENTRATION]) * inverse
    kept = count - own[np.uint32(min(count, 3) - 1)] if count > 0 else 0.0
    return max(kept * inverse + escape * lower, SMALLEST), escape


@inlined
def gradient_step(
    discounts: Array,
    row: int,
    count: int,
    totals: tuple[int, int, int, int],
    lower: float,
    predicted: float,
    step: float,
) -> None:
    """Move a row by `step` times the gradient of what `interpolate` predicted."""
    total, distinct, once, twice = totals
    if total == 0:
        return
    own = discounts[np.uint32(row)]
    step /= total + own[CONCENTRATION]
    words = (float(once), float(twice), float(distinct - once - twice))
    for column in range(3):
        moved = own[column] + step * (words[column] * lower - (min(count, 3) == column + 1))
        # A discount stays below its count, so that no probability is negative.
        own[column] = min(max(moved, _LEAST_DISCOUNT), column + 1 - _LEAST_DISCOUNT)
    moved = own[CONCENTRATION] + _CONCENTRATION_RATE * step * (lower - predicted)
    own[CONCENTRATION] = max(moved, 0.0)
