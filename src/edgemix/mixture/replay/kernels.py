"""Sorting visits by their context. The visits to many nodes are laid out node after node.

Node i's visits are `bounds[i]:bounds[i + 1]`, in text order. `tally` is a dense array over the
alphabet, which a kernel finds and leaves all zero.
"""

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.base.jit import inlined, kernel

# Where some visits start, where those start that teach nothing, and where they stop. Most nodes
# have few visits, so slices would cost more than the work.
Run = tuple[int, int, int]


@inlined
def run_of(positions: Array, bounds: Array, node: int, limit: int) -> Run:
    """One node's visits, of which those before the position `limit` are learned from."""
    start, stop = bounds[np.uint32(node)] + 0, bounds[np.uint32(node + 1)] + 0  # as int64
    frozen = stop
    while frozen > start and positions[np.uint32(frozen - 1)] >= limit:
        frozen -= 1
    return start, frozen, stop


@kernel
def group_by_context(
    contexts: Array,
    bounds: Array,
    symbols: Array,
    least: int,
    tally: Array,
    order: Array,
    child_bounds: Array,
    child_symbols: Array,
) -> int:
    """Sort each node's visits, stably, by the next step's symbol. Returns the children's number.

    `order` lists the visits child after child. A node gets no children if its own symbol is a
    sentence's start, or if it has fewer than `least` visits.
    """
    children = placed = 0
    for node in range(len(bounds) - 1):
        start, stop = bounds[node], bounds[node + 1]
        if stop - start < least or symbols[node] == END:
            continue
        first = children
        for visit in range(start, stop):
            symbol = np.uint32(contexts[visit])
            child_symbols[children] = symbol
            children += tally[symbol] == 0
            tally[symbol] += 1
        for child in range(first, children):
            symbol = np.uint32(child_symbols[child])
            child_bounds[child] = placed
            placed, tally[symbol] = placed + tally[symbol], placed
        for visit in range(start, stop):
            symbol = np.uint32(contexts[visit])
            order[tally[symbol]] = visit
            tally[symbol] += 1
        for child in range(first, children):
            tally[child_symbols[child]] = 0
    child_bounds[children] = placed
    return children


@kernel
def mark_new_words(words: Array, order: Array, bounds: Array, marks: Array, out: Array) -> None:
    """Mark the visits whose word is new at their child: these make the continuation counts.

    `order` and `bounds` are those of `group_by_context`. `marks` is all zero, and is not left so.
    """
    for child in range(len(bounds) - 1):
        for index in range(bounds[child], bounds[child + 1]):
            visit = np.uint32(order[index])
            word = np.uint32(words[visit])
            out[visit] = marks[word] != child + 1
            marks[word] = child + 1


@kernel
def scatter(values: Array, order: Array, out: Array) -> None:
    """`out[:, order] = values`."""
    for row in range(len(values)):
        for index in range(len(order)):
            out[row, np.uint32(order[index])] = values[row, index]


@kernel
def gather(source: Array, order: Array, out: Array) -> None:
    """`out[:] = source[order]`, without numpy's int64 copy of `order`."""
    for index in range(len(order)):
        out[index] = source[np.uint32(order[index])]
