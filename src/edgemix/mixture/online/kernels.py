"""The online tree's loops over a text: scoring it, and learning from it."""

import math

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import inlined, kernel
from edgemix.mixture.formulas import discounting
from edgemix.mixture.formulas.estimators import KNESER_NEY
from edgemix.mixture.formulas.odds import mix
from edgemix.mixture.online import path
from edgemix.mixture.online.path import LENGTH, PATH, SEEN, Rules
from edgemix.mixture.online.tree import (
    FIRST_WORD,
    ROOT,
    TAILS,
    TOKENS,
    VALUE,
    WORD,
    Tree,
    extend_hash,
    give_node,
    home,
    insert,
)

_AHEAD = 16  # Entries are fetched this many tokens early, and their nodes half as many.
_FETCHED_DEPTHS = 4
HASHES_SHAPE = (2 * _AHEAD, _FETCHED_DEPTHS + 1)
# As the text goes on, smaller and rarer gradient steps are enough, and cost less.
_FADING_TOKENS = 100_000
_EVERY_TOKEN = 1 << 20
_LONGEST_STRIDE = 16
_LEAST_LEAN = 1e-4


@inlined
def _fetch_ahead(tree: Tree, depth: int, tokens: Array, position: int, hashes: Array) -> None:
    """Start loading what later tokens will need. The time goes to cache misses otherwise."""
    far, near, rows = position + _AHEAD, position + _AHEAD // 2, len(hashes) - 1
    if far >= len(tokens):
        return
    word, fetched = tokens[far], min(depth, _FETCHED_DEPTHS)
    prefetch(tree.nodes, FIRST_WORD + word)
    hashes[far & rows, 0] = extend_hash(0, word)
    for length in range(1, fetched + 1):
        ngram_hash = hashes[far & rows, length] = extend_hash(
            hashes[(far - 1) & rows, length - 1], word
        )
        for offset in (0, 5, 10):  # A search may run on for a cache line or two.
            prefetch(tree.entries, home(tree.entries, ngram_hash) + offset)
    for length in range(1, min(depth - 1, fetched) + 1):
        first = home(tree.entries, hashes[near & rows, length])
        value = 0
        for slot in range(first, min(first + 4, len(tree.entries))):
            matches = tree.entries[np.uint64(slot), WORD] == tokens[near]
            value = tree.entries[np.uint64(slot), VALUE] if matches else value
        if value > 0:
            prefetch(tree.nodes, value)
            prefetch(tree.nodes, value + 1)
        elif value < 0:
            prefetch(tree.tails, ~value)


@inlined
def _predict(
    tree: Tree, rules: Rules, cursor: Array, levels: Array, word: int, learn: bool
) -> tuple[float, int]:
    path.look_up(tree, rules, cursor, levels, word)
    last = path.predict_down(tree, rules, cursor, levels)
    return path.mix_up(tree, rules, cursor[SEEN], levels, last, learn), last


@kernel
def predict_word(
    tree: Tree, rules: Rules, cursor: Array, levels: Array, word: int
) -> tuple[float, int]:
    """The mixture's probability for `word` at the cursor, and the depth at which it starts."""
    return _predict(tree, rules, cursor, levels, word, False)


@kernel
def score(
    tree: Tree, rules: Rules, cursor: Array, levels: Array, hashes: Array, tokens: Array, out: Array
) -> None:
    """Each token's probability, with the tree left as it is."""
    for position in range(len(tokens)):
        _fetch_ahead(tree, rules.depth, tokens, position, hashes)
        word = int(tokens[position])
        out[position] = _predict(tree, rules, cursor, levels, word, False)[0]
        path.advance(tree, rules, cursor, levels, word)


@inlined
def _climb(tree: Tree, rules: Rules, cursor: Array, levels: Array, last: int, step: float) -> None:
    """Back-propagate through the mixture, to Kneser-Ney's discounts and to the priors."""
    path.share_out(levels, last)
    shape_step = rules.discount_rate * step
    to_lower = 0.0  # the derivative by this depth's `lower`
    for depth in range(last, -1, -1):
        level = levels[depth]
        if depth < last:
            pull = level.weight * mix(level.odds, 0.0, level.own - level.below)
            lean = rules.leans[level.lean] * (
                1 + min(max(rules.prior_rate * step * pull, -0.5), 0.5)
            )
            rules.leans[level.lean] = min(max(lean, _LEAST_LEAN), 1 / _LEAST_LEAN)
        if depth < cursor[SEEN]:
            node = tree.nodes[level.node]
            lower = levels[depth - 1].lower if depth else 1 / rules.predictor.alphabet
            raw = (level.row, level.count, path.raw_totals(node), lower, level.own)
            discounting.climb(rules.shapes, *raw, shape_step * level.weight)
            if depth < last:
                totals = path.continued_totals(node)
                continued = (
                    level.row + discounting.ROWS,
                    level.continued,
                    totals,
                    lower,
                    level.lower,
                )
                discounting.climb(rules.shapes, *continued, shape_step * to_lower)
                to_lower *= level.continued_escape
        to_lower += level.weight * level.raw_escape


@inlined
def _count(tree: Tree, rules: Rules, cursor: Array, levels: Array, word: int) -> None:
    seen = cursor[SEEN]
    for depth in range(seen):
        level = levels[depth]
        node, count = tree.nodes[np.uint32(level.node)], level.count
        node.visits += 1
        node.distinct += count == 0
        node.once += int(count == 0) - int(count == 1)
        node.twice += int(count == 1) - int(count == 2)
        # A continuation count rises when the word is new one level down.
        is_new = depth + 1 < cursor[LENGTH] and (depth + 1 == seen or levels[depth + 1].count == 0)
        if is_new:
            node.continued_visits += 1
            node.continued_once += int(level.continued == 0) - int(level.continued == 1)
            node.continued_twice += int(level.continued == 1) - int(level.continued == 2)
        is_deepest = depth == rules.depth and depth > 0
        if level.value == 0:
            insert(tree, level.node, word, 1 if is_deepest else ~tree.used[TAILS])
        elif is_deepest:
            tree.entries[level.slot, VALUE] += 1
        else:
            ngram = tree.nodes[np.uint32(level.value)]
            ngram.count += 1
            ngram.continued += is_new
    tree.used[TOKENS] += 1


@kernel
def learn(
    tree: Tree,
    rules: Rules,
    cursor: Array,
    levels: Array,
    hashes: Array,
    tokens: Array,
    counting: bool,
    out: Array,
) -> None:
    """Predict each token, then move the odds and, if `counting`, all else. There must be room."""
    for position in range(len(tokens)):
        _fetch_ahead(tree, rules.depth, tokens, position, hashes)
        word = int(tokens[position])
        out[position], last = _predict(tree, rules, cursor, levels, word, True)
        if counting and rules.predictor.estimator == KNESER_NEY:
            stride = min(1 + tree.used[TOKENS] // _EVERY_TOKEN, _LONGEST_STRIDE)
            if np.uint32(tree.used[TOKENS]) % np.uint32(stride) == 0:
                fading = 1 / math.sqrt(1 + tree.used[TOKENS] / _FADING_TOKENS)
                _climb(tree, rules, cursor, levels, last, fading / out[position])
        if counting and cursor[SEEN] < cursor[LENGTH]:
            tree.tails[tree.used[TAILS]] = word
            tree.used[TAILS] += 1
        for depth in range(1, min(cursor[SEEN], rules.depth)):
            level = levels[depth]
            if level.value < 0:
                level.value = give_node(tree, level.slot, depth + 1 == rules.depth)
        if counting:
            _count(tree, rules, cursor, levels, word)
        path.advance(tree, rules, cursor, levels, word)


@kernel
def move_to(tree: Tree, rules: Rules, cursor: Array, levels: Array, context: Array) -> None:
    """Set the cursor after `context`. Unless that opens with `END`, what came before is unseen."""
    cursor[PATH], cursor[SEEN], cursor[LENGTH] = ROOT, 1, min(rules.depth, 1) + 1
    for word in context:
        path.look_up(tree, rules, cursor, levels, int(word))
        path.advance(tree, rules, cursor, levels, int(word))


@kernel
def score_words(
    tree: Tree, rules: Rules, cursor: Array, levels: Array, words: Array, out: Array
) -> None:
    """The probability of each of `words` at the cursor."""
    for index in range(len(words)):
        out[index] = predict_word(tree, rules, cursor, levels, int(words[index]))[0]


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
