"""More words for an online tree.

Word w has node `FIRST_WORD + w`, so the nodes after the words' must move up to make way. That takes
a pass over the whole tree, so it leaves spare nodes for later words, in proportion to the tree's
size. A spare node is known by its count of 0: a longer n-gram gets one only after it occurs.
"""

from bisect import bisect_left

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import kernel
from edgemix.mixture.online.checks import node_depths
from edgemix.mixture.online.path import PATH
from edgemix.mixture.online.resize import lengthened
from edgemix.mixture.online.tree import (
    CONTEXT,
    FIRST_WORD,
    NODES,
    SEEN_ONCE,
    VALUE,
    Tree,
    hash_words,
)

_ITEMS_FOR_A_SPARE_NODE = 256  # slots and nodes; the spare nodes add under 2 % to a tree


@kernel
def _renumber(entries: Array, depths: Array, deepest: int, first: int, by: int) -> None:
    for slot in range(len(entries)):
        context = entries[slot, CONTEXT]
        if entries[slot, VALUE] >= first and depths[context] < deepest:  # or else it is a count
            entries[slot, VALUE] += by
        if context >= first:
            entries[slot, CONTEXT] += by


def spare_nodes(tree: Tree, alphabet: int) -> int:
    """How many more words fit before any node must move."""
    return bisect_left(tree.nodes["count"][FIRST_WORD + alphabet : tree.used[NODES]], 1)


def _with_gap(tree: Tree, cursor: Array, depth: int, alphabet: int, size: int) -> Tree:
    first, used = FIRST_WORD + alphabet, tree.used[NODES]
    depths = node_depths(tree.entries, used, alphabet, depth)
    nodes = lengthened(tree.nodes, first, len(tree.nodes) + size)
    nodes["odds"][first : first + size] = nodes["odds"][SEEN_ONCE]
    nodes[first + size : used + size].view(np.uint8)[:] = tree.nodes[first:used].view(np.uint8)
    _renumber(tree.entries, depths, depth, first, size)
    cursor[PATH:][cursor[PATH:] >= first] += size
    tree.used[NODES] += size
    return tree._replace(nodes=nodes)


def with_more_words(tree: Tree, cursor: Array, depth: int, old: int, new: int) -> Tree:
    """The tree for an alphabet of `new` symbols. It takes over `tree`'s arrays and the cursor."""
    if new - old > spare_nodes(tree, old):
        spare = (len(tree.entries) + int(tree.used[NODES])) // _ITEMS_FOR_A_SPARE_NODE
        tree = _with_gap(tree, cursor, depth, old, new - old + spare)
    hash_words(tree.nodes, old, new)
    return tree
