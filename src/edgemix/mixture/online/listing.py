"""The n-grams that an online tree holds."""

import numpy as np

from edgemix.backoff.building import blank_level
from edgemix.backoff.table import BackoffTable, Level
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
_SLOTS_FOR_A_SEARCH = 4  # that can be listed in the same time
_ABOVE_DISCOUNTS = 6  # From here on, a discounted count exceeds every smaller one.


def _followers(tree: Tree, values: Array, least: int | None) -> tuple[Array, Array, Array]:
    """For contexts with these values, each longer n-gram's context, word and value, sorted."""
    number_of = np.full(tree.used[NODES], -1, np.int32)
    number_of[values[values > 0]] = np.flatnonzero(values > 0)
    found = []
    for block in blocks(len(tree.entries)):
        part = tree.entries[block]
        part = part if least is None else part[part[:, VALUE] >= least]
        found.append(part[number_of[part[:, CONTEXT]] >= 0])
    entries = np.concatenate(found)
    is_once = (values < 0) & (~values < tree.used[TAILS]) & (least is None)
    once = np.flatnonzero(is_once).astype(np.int32)
    contexts = np.concatenate([number_of[entries[:, CONTEXT]], once])
    words = np.concatenate([entries[:, WORD], tree.tails[~values[once]]])
    longer = np.concatenate([entries[:, VALUE], values[once] - 1])
    order = np.argsort(contexts.astype(np.int64) << 32 | words)
    return contexts[order], words[order], np.where(words == END, _NO_CONTEXT, longer)[order]


def listed_ngrams(
    tree: Tree, alphabet: int, depth: int, order: int, singletons: bool
) -> BackoffTable:
    """Up to `order`. Without `singletons`, those of three words or more were seen twice."""
    words = np.arange(alphabet, dtype=np.int32)
    values = np.where(words == END, START, words + FIRST_WORD)
    table = BackoffTable([blank_level(np.zeros(alphabet, np.int32), words, 1)])
    for length in range(2, min(order, depth + 1) + 1):
        # A value above 1 is a node or a count, and either way the n-gram is a repeated one.
        contexts, words, longer = _followers(tree, values, None if singletons or length < 3 else 2)
        table.levels.append(blank_level(contexts, words, len(values)))
        values = longer
    return table


class Followers:
    """Which words followed each word, until the tree learns more. It spares a search for each."""

    def __init__(self, tree: Tree, alphabet: int, depth: int) -> None:
        self._source, self._asked = (tree, alphabet, depth), 0
        self._pairs: Level | None = None
        self._leading = 0, np.empty(0, np.bool_)

    def possible(self, context: Array) -> Array:
        """A flag for each word. All are set until the searches have cost as much as a list."""
        tree, alphabet, depth = self._source
        self._asked += alphabet
        if self._pairs is None and depth and _SLOTS_FOR_A_SEARCH * self._asked > len(tree.entries):
            self._pairs = listed_ngrams(*self._source, 2, True).levels[1]
        if self._pairs is None or not len(context):
            return np.ones(alphabet, np.bool_)
        flags, last = np.zeros(alphabet, np.bool_), context[-1]
        flags[self._pairs.word[self._pairs.bounds[last] : self._pairs.bounds[last + 1]]] = True
        return flags

    def leading(self, top: int, by_continuation: bool) -> Array:
        """Flags for the words that can be among the `top` without having followed the last word.

        Such a word's probability rises with its counts at the root, so it cannot pass `top`
        words whose counts are all higher.
        """
        if (leading := self._leading)[0] != top:
            tree, alphabet, _ = self._source
            words = tree.nodes[FIRST_WORD : FIRST_WORD + alphabet]
            counts = np.array([words["count"], words["continued" if by_continuation else "count"]])
            least = counts[:, np.argsort(-counts[1])[:top]].min(axis=1, keepdims=True)
            flags = (counts >= least).any(axis=0) | (least.min() < _ABOVE_DISCOUNTS)
            leading = self._leading = top, flags
        return leading[1]
