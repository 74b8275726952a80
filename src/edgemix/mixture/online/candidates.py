"""Which words can come out on top after a context, so that the others need no scoring."""

from typing import NamedTuple

import numpy as np

from edgemix.backoff.table import context_bounds
from edgemix.base.arrays import Array
from edgemix.base.jit import kernel
from edgemix.mixture.online.ngrams import extensions, word_values
from edgemix.mixture.online.path import LENGTH, PATH, SEEN
from edgemix.mixture.online.settings import MixtureSettings
from edgemix.mixture.online.tree import (
    FIRST_WORD,
    SEEN_ONCE,
    VALUE,
    Tree,
    extend_hash,
    fetch_entry,
    find,
)

_SLOTS_FOR_A_SEARCH = 4  # that can be listed in the same time
_ABOVE_DISCOUNTS = 6  # From here on, a discounted count exceeds every smaller one.
_AHEAD = 16


class _Pairs(NamedTuple):
    bounds: Array  # where each word's successors begin
    words: Array
    counts: Array  # of each pair, with a row for each kind of count that the estimator reads
    root_counts: Array  # the same of each word


def _may_be_top(counts: Array, top: int) -> Array:
    """Flags for the columns that can be among the `top`, if probability rises with every row.

    A word cannot pass `top` others whose counts are all higher than its own.
    """
    rank = max(counts.shape[1] - top, 0)
    least = counts[:, np.argpartition(counts[-1], rank)[rank:]].min(axis=1, keepdims=True)
    return (counts >= least).any(axis=0) | (least.min() < _ABOVE_DISCOUNTS)


@kernel
def _flag_successors(tree: Tree, context: int, words: Array, flags: Array) -> None:
    """Set the flags of those `words` that followed the context with this value."""
    if context < 0:
        for index in range(len(words)):
            flags[index] |= words[index] == tree.tails[~context]
        return
    context_hash, unfound = tree.nodes[context].hash, tree.nodes[context].distinct
    for index in range(len(words)):
        fetch_entry(tree, extend_hash(context_hash, words[min(index + _AHEAD, len(words) - 1)]))
        slot = find(tree.entries, extend_hash(context_hash, words[index]), context, words[index])
        if tree.entries[slot, VALUE] != 0:
            flags[index], unfound = True, unfound - 1
            if unfound == 0:
                return


class Candidates:
    """Which words followed each word, until the tree learns more. It spares a search for each.

    They are listed only when the searches have cost as much as the list does.
    """

    def __init__(self, tree: Tree, alphabet: int, settings: MixtureSettings) -> None:
        self._tree, self._alphabet, self._depth = tree, alphabet, settings.depth
        self._kinds = ("count", "continued") if settings.estimator == "kneser-ney" else ("count",)
        self._asked = 0
        self._pairs: _Pairs | None = None
        self._top_at_root = 0, np.empty(0, np.bool_)

    def possible(self, context: Array) -> Array:
        """Flags for the words that may have followed the last word."""
        if (pairs := self._listed(context)) is None:
            return np.ones(self._alphabet, np.bool_)
        flags = np.zeros(self._alphabet, np.bool_)
        flags[pairs.words[pairs.bounds[context[-1]] : pairs.bounds[context[-1] + 1]]] = True
        return flags

    def candidates(self, context: Array, cursor: Array, top: int) -> Array:
        """Flags for the words that can be among the `top` after `context`, where `cursor` is.

        They are frequent overall, or frequent after the last word, or followed the last two.
        """
        if (pairs := self._listed(context)) is None:
            return np.ones(self._alphabet, np.bool_)
        if (at_root := self._top_at_root)[0] != top:
            at_root = self._top_at_root = top, _may_be_top(pairs.root_counts, top)
        flags, own = at_root[1].copy(), slice(*pairs.bounds[context[-1] : context[-1] + 2])
        if len(words := pairs.words[own]):
            # Where the path ends, as it does at `<s>`, no continuation count is read.
            counts = pairs.counts[: None if cursor[LENGTH] > 2 else 1, own]
            may_be_top = _may_be_top(
                np.vstack([pairs.root_counts.take(words, axis=1), counts]), top
            )
            if cursor[SEEN] > 2:
                _flag_successors(self._tree, int(cursor[PATH + 2]), words, may_be_top)
            flags[words[may_be_top]] = True
        return flags

    def _listed(self, context: Array) -> _Pairs | None:
        self._asked += self._alphabet
        is_worth_it = _SLOTS_FOR_A_SEARCH * self._asked > len(self._tree.entries)
        if self._pairs is None and self._depth and is_worth_it:
            self._pairs = self._list()
        return self._pairs if len(context) else None

    def _list(self) -> _Pairs:
        def counts_of(nodes: Array) -> Array:
            return np.array([self._tree.nodes[kind][nodes] for kind in self._kinds])

        contexts, words, values = extensions(self._tree, word_values(self._alphabet), None)
        if self._depth == 1:  # Then a pair is no context, and its value is its count.
            counts = np.maximum(values, 1)[np.newaxis]
        else:
            counts = counts_of(np.where(values < 0, SEEN_ONCE, values))
        bounds = context_bounds(contexts, self._alphabet)
        return _Pairs(bounds, words, counts, counts_of(FIRST_WORD + np.arange(self._alphabet)))
