"""Counting and sorting small integers, without `bincount`'s int64 copy of them."""

import numpy as np

from edgemix.base.arrays import Array, read_only
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import kernel

_AHEAD = 24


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


@kernel
def _deal(numbers: Array, cursors: Array, before: Array | None, order: Array) -> None:
    for index in range(len(numbers)):
        at = index
        if before is not None:
            prefetch(numbers, before[min(index + _AHEAD, len(before) - 1)])
            at = before[index]
        order[cursors[numbers[at]]] = at
        cursors[numbers[at]] += 1


def sorting_order(numbers: Array, counts: Array, before: Array | None = None) -> Array:
    """A counting sort, given how often each number occurs. Ties keep the order `before`."""
    order = np.empty(len(numbers), np.int32)
    _deal(read_only(numbers), offsets(counts), before, order)
    return order
