"""The word mixture's counts, read from its tree as a factor that is not yet estimated or pruned.

Each entry is also a context of the next level. A stable sort by symbol puts those contexts in the
order of their parents, so that every later pass reads memory in order. `online.ngrams` reads the
same tree in plain numpy, in its own order and with no counts, but takes over twice as long.
"""

from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.base.counting import offsets, tally
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import inlined, kernel
from edgemix.base.storage import require
from edgemix.compact.factors import (
    ContextLevel,
    Factor,
    Ranking,
    least_count,
    new_level,
    room,
    root_level,
    shortened,
)
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.ngrams import word_values
from edgemix.mixture.online.tree import (
    CONTEXT,
    FIRST_WORD,
    NODES,
    ROOT,
    SEEN_ONCE,
    TAILS,
    VALUE,
    WORD,
)

_AHEAD = 16
_NO_CONTEXT = 0  # the value of an n-gram that the next level does not extend
_PARENT, _ANSWER, _VALUE = range(3)


class _Successors(NamedTuple):
    """The words that followed each context. Values mean what they do in the tree."""

    starts: Array  # of each node's pairs
    pairs: Array  # a word's rank, and the longer n-gram's value
    tails: Array  # as ranks


class _Found(NamedTuple):
    """The next level's fields, with room to spare."""

    parent: Array
    answer: Array
    node: Array
    bounds: Array
    symbol: Array
    lower: Array
    value: Array


@kernel
def _group(entries: Array, rank: Array, cursors: Array, pairs: Array) -> None:
    last = len(entries) - 1
    for slot in range(len(entries)):
        prefetch(cursors, entries[min(slot + 2 * _AHEAD, last), CONTEXT])
        prefetch(pairs, cursors[np.uint32(entries[min(slot + _AHEAD, last), CONTEXT])])
        node = np.uint32(entries[slot, CONTEXT])
        if node != ROOT:
            at = np.uint32(cursors[node])
            pairs[at, 0], pairs[at, 1] = rank[entries[slot, WORD]], entries[slot, VALUE]
            cursors[node] += 1


def _successors(mixture: OnlineMixture, rank: Array) -> _Successors:
    tree = mixture.tree
    sizes = tally(tree.entries[:, CONTEXT], np.zeros(tree.used[NODES], np.int32))
    sizes[ROOT] = 0
    starts = offsets(sizes)
    pairs = np.empty((starts[-1], 2), np.int32)
    _group(tree.entries, rank, starts.copy(), pairs)
    return _Successors(starts, pairs, rank.take(tree.tails[: tree.used[TAILS]]))


@kernel
def _sort_by_symbol(
    level: ContextLevel, values: Array, lower_places: Array, cursors: Array, out: Array
) -> None:
    """Write the entries that are contexts to `out`, and turn their `values` into places there."""
    for context in range(len(level.parent)):
        for entry in range(level.bounds[context], level.bounds[context + 1]):
            if values[entry] != _NO_CONTEXT:
                symbol = np.uint32(level.symbol[entry])
                at = np.uint32(cursors[symbol])
                prefetch(out, at + 4)
                out[at, _PARENT] = lower_places[np.uint32(level.lower[entry])]
                out[at, _ANSWER], out[at, _VALUE] = level.answer[context], values[entry]
                values[entry], cursors[symbol] = at, at + 1


@inlined
def _fetch(successors: _Successors, contexts: Array, index: int) -> None:
    far = contexts[min(index + 2 * _AHEAD, len(contexts) - 1), _VALUE]
    near = contexts[min(index + _AHEAD, len(contexts) - 1), _VALUE]
    prefetch(successors.starts, max(far, 0))
    prefetch(successors.tails, max(~far, 0))
    prefetch(successors.pairs, successors.starts[np.uint32(max(near, 0))])


@inlined
def _add_entry(found: _Found, entry: int, symbol: int, value: int, entry_of: Array) -> None:
    found.symbol[np.uint32(entry)], found.value[np.uint32(entry)] = symbol, value
    found.lower[np.uint32(entry)] = entry_of[np.uint32(symbol)]


@kernel
def _extend(
    successors: _Successors,
    above: ContextLevel,
    contexts: Array,
    least: int,
    entry_of: Array,
    numbers: Array,
    found: _Found,
) -> int:
    """List the entries of sorted `contexts`. Those that have any get `numbers`, and are counted."""
    kept, entries, current = 0, 0, -1
    for index in range(len(contexts)):
        _fetch(successors, contexts, index)
        parent, value = contexts[index, _PARENT], contexts[index, _VALUE]
        if parent != current:
            for entry in range(above.bounds[parent], above.bounds[parent + 1]):
                entry_of[np.uint32(above.symbol[entry])] = entry
            current = parent
        if value > 0:
            for at in range(successors.starts[value], successors.starts[value + 1]):
                symbol, longer = successors.pairs[at, 0], successors.pairs[at, 1]
                _add_entry(found, entries, symbol, longer, entry_of)
                # A value above 1 is a node or a count, and either way the n-gram is repeated.
                entries += (least == 1) | (longer > 1)
        elif ~value < len(successors.tails):
            _add_entry(found, entries, successors.tails[~value], value - 1, entry_of)
            entries += 1
        if entries > found.bounds[kept]:
            found.parent[kept], found.answer[kept] = parent, contexts[index, _ANSWER]
            found.node[kept], numbers[index] = max(value, SEEN_ONCE), kept
            kept += 1
            found.bounds[kept] = entries
    return kept


def word_counts(mixture: OnlineMixture) -> Array:
    """How often each word was learned."""
    return mixture.tree.nodes["count"][FIRST_WORD : FIRST_WORD + mixture.alphabet]


def count_tree(mixture: OnlineMixture, words: Ranking, ample: float) -> Factor:
    """The word mixture's one factor."""
    successors, by_rank = _successors(mixture, words.rank), np.argsort(words.rank)
    count, visits, distinct = (
        np.ascontiguousarray(mixture.tree.nodes[name][: mixture.tree.used[NODES]])
        for name in ("count", "visits", "distinct")
    )
    levels = [root_level(words.sizes, word_counts(mixture)[by_rank])]
    ranks = levels[0].symbol
    contexts = np.column_stack([np.zeros_like(ranks), ranks, word_values(len(ranks))[by_rank]])
    places = ranks  # in `contexts`, of each entry of the last level
    for depth in range(1, mixture.depth + 1):
        least, entry_of = least_count(levels, ample), np.zeros_like(ranks)
        numbers = np.zeros(len(contexts), np.int32)
        found = _Found(*room(4, len(contexts)), *room(3, len(contexts) + len(successors.pairs)))
        kept = _extend(successors, levels[-1], contexts, least, entry_of, numbers, found)
        if not kept:
            break
        symbol, lower, values = shortened(found[4:], found.bounds[kept])
        require(np.array_equal(levels[-1].symbol.take(lower, mode="clip"), symbol), "tree")
        parent, answer, node = shortened(found[:3], kept)
        counts = np.maximum(values, 1)
        entries = symbol, lower, counts if depth == mixture.depth else count.take(counts)
        counted = parent, answer, visits.take(node), distinct.take(node)
        (bounds,) = shortened([found.bounds], kept + 1)
        levels.append(level := new_level(counted, bounds, entries))
        is_context = (symbol != words.rank[END]) & (depth < mixture.depth)
        if least_count(levels, ample) > 1:
            is_context &= values > 0
        values *= is_context
        starts = offsets(tally(symbol.compress(is_context), np.zeros_like(ranks)))
        contexts = np.empty((starts[-1], 3), np.int32)
        _sort_by_symbol(level, values, numbers.take(places), starts, contexts)
        places = values
    return Factor([(back, False) for back in range(1, len(levels))], levels)
