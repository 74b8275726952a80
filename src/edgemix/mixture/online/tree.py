"""The online tree in memory: a hash table of n-grams, and a record for each repeated context.

An entry holds a context's node, a word and a value, and is also the way to the next position's
context, which is that n-gram. Most n-grams occur once. These get no node: their value points
into `tails`, at the words that followed, from which all that a node would hold can be read.

    value < 0   seen once; `tails[~value]` came next
    value > 0   the n-gram's own node or, if it is too long to be a context, its count
"""

from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import END, Array, blocks
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import inlined, kernel

NODE = np.dtype(
    [
        ("odds", "<f8"),  # R: on the edge into this node, or on the node itself
        ("scale", "<i4"),
        ("hash", "<u4"),  # of its words, so that a slot is known before its node is
        ("count", "<i4"),  # as an n-gram: how often it occurred,
        ("continued", "<i4"),  # and after how many different words
        ("distinct", "<i4"),  # as a context: the different words that followed,
        ("visits", "<i4"),  # the sum of their counts,
        ("once", "<i4"),  # how many have a count of 1
        ("twice", "<i4"),  # and of 2,
        ("continued_visits", "<i4"),  # and the same for their continuation counts
        ("continued_once", "<i4"),
        ("continued_twice", "<i4"),
    ]
)
CONTEXT, WORD, VALUE = range(3)
# The root has no entries, so a CONTEXT of 0 marks a free slot. Every word has its node from the
# start. SEEN_ONCE is the record of every context that has none of its own.
ROOT, SEEN_ONCE, START, FIRST_WORD = range(4)
TOKENS, NODES, ENTRIES, TAILS = range(4)
_AHEAD = 16


class Tree(NamedTuple):
    """Flat arrays, with room to spare."""

    entries: Array
    nodes: Array
    tails: Array
    used: Array  # TOKENS learned, and NODES, ENTRIES and TAILS in use


@inlined
def extend_hash(context_hash: int, word: int) -> int:
    """The hash of a context's words and one more."""
    mixed = ((np.uint64(context_hash) << np.uint64(32)) | np.uint64(word)) + np.uint64(1)
    mixed *= np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return np.int64(mixed >> np.uint64(32))  # type: ignore[return-value]


@inlined
def home(entries: Array, ngram_hash: int) -> int:
    """The first slot to try. It rises with the hash, so rehashing writes almost in order."""
    return (ngram_hash * len(entries)) >> 32


@inlined
def find(entries: Array, ngram_hash: int, context: int, word: int) -> int:
    """The slot of an entry, or the free slot where it belongs."""
    slot = np.uint64(home(entries, ngram_hash))
    while entries[slot, CONTEXT] != ROOT:
        if entries[slot, WORD] == word and entries[slot, CONTEXT] == context:
            break
        slot = slot + np.uint64(1) if slot + np.uint64(1) < len(entries) else np.uint64(0)
    return np.int64(slot)  # type: ignore[return-value]


@inlined
def fetch_entry(tree: Tree, ngram_hash: int) -> None:
    """Start loading an entry into the cache. A search may run on for a line or two."""
    for offset in (0, 5, 10):
        prefetch(tree.entries, home(tree.entries, ngram_hash) + offset)


@inlined
def fetch_node(tree: Tree, ngram_hash: int, word: int) -> int:
    """Guess an entry's value without knowing its context, and start loading its node."""
    first, value = home(tree.entries, ngram_hash), 0
    for slot in range(first, min(first + 4, len(tree.entries))):
        matches = tree.entries[np.uint64(slot), WORD] == word
        value = tree.entries[np.uint64(slot), VALUE] if matches else value
    if value > 0:
        prefetch(tree.nodes, value)
        prefetch(tree.nodes, value + 1)
    else:
        prefetch(tree.tails, ~value)
    return value


@inlined
def insert(tree: Tree, context: int, word: int, value: int) -> None:
    """Add an entry that is not there yet."""
    slot = find(tree.entries, extend_hash(tree.nodes[context].hash, word), context, word)
    tree.entries[slot, CONTEXT], tree.entries[slot, WORD] = context, word
    tree.entries[slot, VALUE] = value
    tree.used[ENTRIES] += 1


@inlined
def add_node(tree: Tree, slot: int) -> int:
    """Point the entry at `slot` to a new node that has been visited once."""
    context, word = tree.entries[slot, CONTEXT], tree.entries[slot, WORD]
    node = tree.used[NODES]
    tree.used[NODES] += 1
    tree.nodes[node] = tree.nodes[SEEN_ONCE]
    tree.nodes[node].hash = extend_hash(tree.nodes[context].hash, word)
    tree.entries[slot, VALUE] = node
    return node


@inlined
def give_node(tree: Tree, slot: int, is_deepest: bool) -> int:
    """Give the n-gram at `slot`, seen once so far, a node that says the same."""
    value = tree.entries[slot, VALUE]
    node = add_node(tree, slot)
    if tree.entries[slot, WORD] != END:
        insert(tree, node, tree.tails[~value], 1 if is_deepest else value - 1)
    return node


@kernel
def hash_words(nodes: Array, start: int, stop: int) -> None:
    """Give the nodes of a range of words their hashes."""
    for word in range(start, stop):
        nodes[FIRST_WORD + word].hash = extend_hash(0, word)


def new_tree(alphabet: int, prior_odds: float) -> Tree:
    """A tree that has seen nothing."""
    nodes = np.zeros(FIRST_WORD + alphabet, NODE)
    nodes["odds"] = prior_odds
    hash_words(nodes, 0, int(alphabet))
    nodes["hash"][START] = nodes["hash"][FIRST_WORD + END]
    for name in NODE.names or ():
        if name.endswith(("count", "continued", "distinct", "visits", "once")):
            nodes[name][SEEN_ONCE] = 1
    used = np.array([0, len(nodes), 0, 0])
    return Tree(np.zeros((16, 3), np.int32), nodes, np.zeros(0, np.int32), used)


@kernel
def _rehash(old: Array, tree: Tree) -> None:
    for slot in range(len(old)):
        prefetch(tree.nodes, old[min(slot + _AHEAD, len(old) - 1), CONTEXT])
        if old[slot, CONTEXT] != ROOT:
            insert(tree, old[slot, CONTEXT], old[slot, WORD], old[slot, VALUE])


def with_slots(tree: Tree, slots: int) -> Tree:
    """The same tree in a hash table of another size."""
    resized = tree._replace(entries=np.zeros((slots, 3), np.int32), used=tree.used.copy())
    resized.used[ENTRIES] = 0
    for block in blocks(len(tree.entries) if tree.used[ENTRIES] else 0):  # Spare a compilation.
        _rehash(tree.entries[block], resized)
    return resized
