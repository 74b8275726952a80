"""Counting small integers, without `bincount`'s int64 copy of them."""

import numpy as np

from edgemix.base.arrays import Array, read_only
from edgemix.base.jit import kernel


@kernel
def _tally(numbers: Array, counts: Array) -> None:
    for index in range(len(numbers)):
        counts[np.uint32(numbers[index])] += 1


def tally(numbers: Array, counts: Array) -> Array:
    """Add to `counts` how often each of its indices is among `numbers`. Returns `counts`."""
    _tally(read_only(numbers), counts)
    return counts


def count_symbols(tokens: Array, alphabet: int) -> Array:
    """How often each symbol occurs."""
    return tally(tokens, np.zeros(alphabet, np.int64))


def offsets(sizes: Array) -> Array:
    """Where each of consecutive runs starts, and at last their total."""
    starts = np.zeros(len(sizes) + 1, np.int32)
    np.cumsum(sizes, out=starts[1:])
    return starts
