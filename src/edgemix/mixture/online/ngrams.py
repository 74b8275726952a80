"""The n-grams that an online tree holds, sorted. `compact.tree_counting` has its own order."""

import numpy as np

from edgemix.backoff.building import blank_level
from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import END, Array, blocks
from edgemix.mixture.online.tree import (
    CONTEXT,
    FIRST_WORD,
    NODES,
    START,
    TAILS,
    VALUE,
    WORD,
    Tree,
)

_NO_CONTEXT = 0


def word_values(alphabet: int) -> Array:
    """The value of each word as a context."""
    words = np.arange(alphabet, dtype=np.int32)
    return np.where(words == END, START, words + FIRST_WORD)


def extensions(tree: Tree, values: Array, least: int | None) -> tuple[Array, Array, Array]:
    """For contexts with these values, each longer n-gram's context, word and value, sorted."""
    number_of = np.full(tree.used[NODES], -1, np.int32)
    number_of[values[values > 0]] = np.flatnonzero(values > 0)
    found, is_wanted = [], number_of >= 0
    for block in blocks(len(tree.entries)):
        part = tree.entries[block]
        part = part if least is None else part.compress(part[:, VALUE] >= least, axis=0)
        found.append(part.compress(is_wanted.take(part[:, CONTEXT]), axis=0))
    entries = np.concatenate(found)
    is_once = (values < 0) & (~values < tree.used[TAILS]) & (least is None)
    once = np.flatnonzero(is_once).astype(np.int32)
    contexts = np.concatenate([number_of[entries[:, CONTEXT]], once])
    words = np.concatenate([entries[:, WORD], tree.tails[~values[once]]])
    longer = np.concatenate([entries[:, VALUE], values[once] - 1])
    order = np.argsort(contexts.astype(np.int64) << 32 | words)
    return contexts[order], words[order], longer[order]


def listed_ngrams(
    tree: Tree, alphabet: int, depth: int, order: int, singletons: bool
) -> BackoffTable:
    """Up to `order`. Without `singletons`, those of three words or more were seen twice."""
    words, values = np.arange(alphabet, dtype=np.int32), word_values(alphabet)
    table = BackoffTable([blank_level(np.zeros(alphabet, np.int32), words, 1)])
    for length in range(2, min(order, depth + 1) + 1):
        # A value above 1 is a node or a count, and either way the n-gram is a repeated one.
        contexts, words, longer = extensions(tree, values, None if singletons or length < 3 else 2)
        table.levels.append(blank_level(contexts, words, len(values)))
        values = np.where(words == END, _NO_CONTEXT, longer)
    return table
