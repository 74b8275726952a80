"""Asking the online tree about one context at a time."""

import math

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.base.histories import WIDTH, token_at
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import exclusive_kernel, inlined, kernel
from edgemix.mixture.online import path
from edgemix.mixture.online.kernels import predict
from edgemix.mixture.online.path import LENGTH, PATH, SEEN, Rules
from edgemix.mixture.online.tree import FIRST_WORD, ROOT, Tree, extend_hash, fetch_entry, fetch_node

_RARE = 64
_AHEAD = 16


@kernel
def predict_word(
    tree: Tree, rules: Rules, cursor: Array, levels: Array, word: int
) -> tuple[float, int]:
    """`kernels.predict`, compiled once for the callers that can afford a call."""
    return predict(tree, rules, cursor, levels, word)


@inlined
def _reset(rules: Rules, cursor: Array) -> None:
    cursor[PATH], cursor[SEEN], cursor[LENGTH] = ROOT, 1, min(rules.depth, 1) + 1


@kernel
def move_to(tree: Tree, rules: Rules, cursor: Array, levels: Array, context: Array) -> None:
    """Set the cursor after `context`. Unless that opens with `END`, what came before is unseen."""
    _reset(rules, cursor)
    for word in context:
        path.look_up(tree, rules, cursor, levels, int(word))
        path.advance(tree, rules, cursor, levels, int(word))


def new_memo() -> Array:
    """For `score_words`."""
    return np.zeros((2, _RARE, _RARE))


@kernel
def score_words(
    tree: Tree,
    rules: Rules,
    cursor: Array,
    levels: Array,
    words: Array,
    may_follow: Array,
    memo: Array,
    out: Array,
) -> None:
    """The probability of each of `words` at the cursor.

    Most followed the last word once at most, and the last two never. These differ only in that,
    and in their two counts at the root.
    """
    last = cursor[PATH + 1] if cursor[SEEN] > 1 else ROOT
    last_hash = tree.nodes[last].hash
    for index in range(len(words)):
        word, later = int(words[index]), words[min(index + _AHEAD, len(words) - 1)]
        if may_follow[later]:
            prefetch(tree.nodes, FIRST_WORD + later)
            fetch_entry(tree, extend_hash(last_hash, later))
        # By then its pair is in the cache, and tells whether longer contexts will be searched.
        sooner = words[min(index + _AHEAD // 2, len(words) - 1)]
        if may_follow[sooner] and fetch_node(tree, extend_hash(last_hash, sooner), sooner):
            for depth in range(2, min(cursor[SEEN], 4)):
                if cursor[PATH + depth] > 0:
                    fetch_entry(tree, extend_hash(tree.nodes[cursor[PATH + depth]].hash, sooner))
        count, continued = (
            tree.nodes[FIRST_WORD + word].count,
            tree.nodes[FIRST_WORD + word].continued,
        )
        is_plain, paired = max(count, continued) < _RARE, 0
        if is_plain and may_follow[word] and cursor[SEEN] > 1:
            path.look_up(tree, rules, cursor, levels, word)
            paired = levels[1].count
            is_plain = paired < 2 and (cursor[SEEN] == 2 or levels[2].count == 0)
        if is_plain and memo[paired, count, continued] > 0:
            out[index] = memo[paired, count, continued]
            continue
        out[index] = predict_word(tree, rules, cursor, levels, word)[0]
        if is_plain:
            memo[paired, count, continued] = out[index]


@kernel
def score_ngrams(
    tree: Tree, rules: Rules, cursor: Array, levels: Array, rows: Array, longest: bool, out: Array
) -> None:
    """The probability of each row's last word. If these are the `longest`, paths end with them."""
    for index in range(len(rows)):
        move_to(tree, rules, cursor, levels, rows[index, :-1])
        if longest:
            cursor[LENGTH] = cursor[SEEN]
        out[index] = predict_word(tree, rules, cursor, levels, int(rows[index, -1]))[0]


@inlined
def _fetch_history(tree: Tree, alphabet: int, history: bytes, nodes: bool) -> None:
    """Start loading the entries of its n-grams, or from these their `nodes`."""
    single = pair = triple = 0  # the hashes of the n-grams that end at a word
    for index in range(len(history) // WIDTH):
        word = token_at(history, index, alphabet)
        prefetch(tree.nodes, FIRST_WORD + word + int(nodes))
        longer = extend_hash(single, word), extend_hash(pair, word), extend_hash(triple, word)
        for ngram_hash in longer:
            if nodes:
                fetch_node(tree, ngram_hash, word)
            else:
                fetch_entry(tree, ngram_hash)
        single, pair, triple = extend_hash(0, word), longer[0], longer[1]


@exclusive_kernel
def history_scorer(
    tree: Tree, rules: Rules, cursor: Array, levels: Array, history: bytes, first: int
) -> tuple[float, int, int]:
    """A `HistoryScorer`. All its callers share the cursor."""
    _reset(rules, cursor)
    total, matched, size = 0.0, 1, len(history) // WIDTH
    _fetch_history(tree, rules.predictor.alphabet, history, False)
    if size - first > 1:
        _fetch_history(tree, rules.predictor.alphabet, history, True)
    for index in range(size):
        word = token_at(history, index, rules.predictor.alphabet)
        if index < first:
            path.look_up(tree, rules, cursor, levels, word)
        else:
            # A call to `predict_word` would add nearly a tenth to a sentence's time.
            total += math.log(predict(tree, rules, cursor, levels, word)[0])
            matched = 1
            while matched < cursor[SEEN] and levels[matched].count > 0:
                matched += 1
            if word == END:
                return total, matched, size
        path.advance(tree, rules, cursor, levels, word)
    return total, matched, size - (cursor[SEEN] - 1)
