"""A mixture as a back-off table: exact for the n-grams seen, and renormalised for the rest."""

import numpy as np

from edgemix.backoff.katz import backoff_weights
from edgemix.backoff.table import BackoffTable, Level, context_bounds, find_ngrams
from edgemix.base.arrays import END, Array, blocks
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.tree import CONTEXT, FIRST_WORD, NODES, START, TAILS, VALUE, WORD, Tree

_NO_CONTEXT = 0


def _followers(tree: Tree, values: Array) -> tuple[Array, Array, Array]:
    """For contexts with these values, each longer n-gram's context, word and value, sorted."""
    number_of = np.full(tree.used[NODES], -1, np.int32)
    number_of[values[values > 0]] = np.flatnonzero(values > 0)
    entries = tree.entries[number_of[tree.entries[:, CONTEXT]] >= 0]
    once = np.flatnonzero((values < 0) & (~values < tree.used[TAILS])).astype(np.int32)
    contexts = np.concatenate([number_of[entries[:, CONTEXT]], once])
    words = np.concatenate([entries[:, WORD], tree.tails[~values[once]]])
    longer = np.concatenate([entries[:, VALUE], values[once] - 1])
    order = np.argsort(contexts.astype(np.int64) << 32 | words)
    return contexts[order], words[order], np.where(words == END, _NO_CONTEXT, longer)[order]


def backoff_table(mixture: OnlineMixture, order: int) -> BackoffTable:
    """The n-grams up to `order`, which is at most the mixture's depth plus one."""
    table = BackoffTable()
    words = np.arange(mixture.alphabet, dtype=np.int32)
    values = np.where(words == END, START, words + FIRST_WORD)
    contexts = suffix = np.zeros(len(words), np.int32)
    lower = np.zeros(1)
    for length in range(1, order + 1):
        if length > 1:
            contexts, words, values = _followers(mixture.tree, values)
            suffix = find_ngrams(table.levels[-1], suffix[contexts], words)
        bounds = context_bounds(contexts, len(lower))
        level = Level(words, np.empty(len(words), np.float32), bounds, np.zeros_like(lower, "f"))
        table.levels.append(level)
        exact = np.empty(len(words))
        for block in blocks(len(words)):
            rows = table.ngram_words(length, np.arange(block.start, block.stop))
            exact[block] = mixture.ngram_probabilities(rows, longest=length == order)
        if length > 1:
            left = 1 - np.bincount(contexts, exact, len(lower))
            backoff_weights(left, bounds, lower, suffix, level.log_backoff)
        level.log_probability[:] = lower = np.log(exact)
    return table
