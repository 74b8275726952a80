"""More words for an online tree. Each word has its node from the start, so later nodes move up."""

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import kernel
from edgemix.mixture.online.checks import node_depths
from edgemix.mixture.online.path import PATH
from edgemix.mixture.online.tree import (
    CONTEXT,
    FIRST_WORD,
    NODES,
    SEEN_ONCE,
    VALUE,
    Tree,
    new_tree,
)


@kernel
def _renumber(entries: Array, depths: Array, deepest: int, first: int, by: int) -> None:
    for slot in range(len(entries)):
        context = entries[slot, CONTEXT]
        if entries[slot, VALUE] >= first and depths[context] < deepest:  # or else it is a count
            entries[slot, VALUE] += by
        if context >= first:
            entries[slot, CONTEXT] += by


def with_more_words(tree: Tree, cursor: Array, depth: int, old: int, new: int) -> Tree:
    """The tree for an alphabet of `new` symbols. It takes over `tree`'s arrays and the cursor."""
    first, nodes = FIRST_WORD + old, tree.nodes[: tree.used[NODES]]
    depths = node_depths(tree.entries, len(nodes), old, depth)
    unseen = new_tree(new, nodes["odds"][SEEN_ONCE]).nodes[first:]
    wider = tree._replace(nodes=np.concatenate([nodes[:first], unseen, nodes[first:]]))
    _renumber(tree.entries, depths, depth, first, new - old)
    cursor[PATH:][cursor[PATH:] >= first] += new - old
    tree.used[NODES] += new - old
    return wider
