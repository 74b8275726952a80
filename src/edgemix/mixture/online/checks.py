"""Checking a stored tree's indices, which the kernels trust."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from edgemix.base.arrays import MAX_TOKENS, Array
from edgemix.base.jit import available_threads, kernel, map_threads
from edgemix.base.storage import require, require_array, within
from edgemix.mixture.formulas.discounting import ROWS
from edgemix.mixture.online.path import LENGTH, PATH, SEEN
from edgemix.mixture.online.tree import CONTEXT, FIRST_WORD, NODE, ROOT, START, VALUE, WORD

_SMALL_TABLE = 1 << 20


@kernel
def _scan_entries(entries: Array, nodes: int, tails: int, alphabet: int) -> tuple[int, int, int]:
    """How many entries there are, how many are wrong, and the greatest value."""
    held = wrong = greatest = 0
    for slot in range(len(entries)):
        context, word, value = entries[slot, CONTEXT], entries[slot, WORD], entries[slot, VALUE]
        fits = (context >= START) & (context < nodes) & (value != 0) & (~value <= tails)
        held += context != ROOT
        wrong += (not fits if context != ROOT else value != 0) | (word < 0) | (word >= alphabet)
        greatest = max(greatest, value)
    return held, wrong, greatest


@kernel
def _nodes_are_valid(nodes: Array) -> bool:
    fit = True
    for index in range(len(nodes)):
        node = nodes[index]
        counts = node.count | node.continued | node.distinct | node.visits | node.continued_visits
        fit &= (counts >= 0) & (node.odds > 0) & (node.odds < np.inf)
    return fit


@kernel
def _is_a_tree(entries: Array, depths: Array, deepest: int) -> bool:
    """Whether each value above the deepest level is a node with no other parent."""
    for depth in range(1, deepest):
        for slot in range(len(entries)):
            value = entries[slot, VALUE]
            if value > 0 and depths[entries[slot, CONTEXT]] == depth:
                if value >= len(depths) or value < START or depths[value] != 0:
                    return False
                depths[value] = depth + 1
    return True


def _in_parts(scan: Callable[..., Any], array: Array, *limits: int) -> list[Any]:
    parts = np.array_split(array, threads := available_threads())
    return map_threads(lambda part: scan(part, *limits), parts, threads)


def node_depths(entries: Array, nodes: int, alphabet: int, depth: int) -> Array:
    """How many words each node's context has."""
    depths = np.zeros(nodes, np.int8)
    depths[START : FIRST_WORD + alphabet] = 1
    require(_is_a_tree(entries, depths, depth), "entries")
    return depths


def check_arrays(arrays: Mapping[str, Array], alphabet: int) -> None:
    """Refuse types and sizes that `GrowingTree.arrays` cannot have given."""
    require_array(arrays["used"], np.int64, (4,), "sizes")
    tokens, nodes, _, tails = arrays["used"].tolist()
    require(0 <= tokens <= MAX_TOKENS and nodes >= FIRST_WORD + alphabet, "sizes")
    require_array(arrays["entries"], np.int32, (None, 3), "entries")
    require_array(arrays["nodes"], np.int32, (nodes * NODE.itemsize // 4,), "nodes")
    require_array(arrays["tails"], np.int32, (tails,), "tails")
    for name, shape in (("shapes", (2 * ROWS, 4)), ("leans", (ROWS,))):
        require_array(arrays[name], np.float64, shape, name)
        require(within(arrays[name], 0, np.inf), name)
    require(all(_in_parts(_nodes_are_valid, arrays["nodes"].view(NODE))), "nodes")


def check_tree(arrays: Mapping[str, Array], alphabet: int, depth: int) -> None:
    """Refuse what `OnlineMixture.arrays` cannot have given."""
    check_arrays(arrays, alphabet)
    _, nodes, held, tails = arrays["used"].tolist()
    entries, cursor = arrays["entries"], arrays["cursor"]
    require_array(cursor, np.int64, (PATH + depth + 2,), "cursor")
    require(within(arrays["tails"], 0, alphabet), "tails")
    require(1 <= cursor[SEEN] <= cursor[LENGTH] <= depth + 1 and cursor[PATH] == ROOT, "cursor")
    require(within(cursor[PATH + 1 : PATH + cursor[SEEN]], START, nodes), "cursor")
    found, wrong, greatest = zip(
        *_in_parts(_scan_entries, entries, nodes, tails, alphabet), strict=True
    )
    require(not any(wrong) and sum(found) == held < len(entries), "entries")
    # A value is a node or a count. Telling them apart takes a pass for each depth, which a large
    # table is spared if every value would do as a node.
    if max(greatest) >= nodes or len(entries) <= _SMALL_TABLE:
        node_depths(entries, nodes, alphabet, depth)
