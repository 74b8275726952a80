"""The online tree's loops over a text: scoring it, and learning from it."""

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import inlined, kernel
from edgemix.mixture.formulas.estimators import KNESER_NEY
from edgemix.mixture.online import path, updates
from edgemix.mixture.online.path import LENGTH, PATH, SEEN, Rules
from edgemix.mixture.online.settings import MAX_DEPTH
from edgemix.mixture.online.tree import (
    FIRST_WORD,
    TAILS,
    TOKENS,
    VALUE,
    Tree,
    extend_hash,
    fetch_entry,
    fetch_node,
    give_node,
    insert,
)

_AHEAD = 16  # Entries are fetched this many tokens early, and their nodes half as many.
_FETCHED_DEPTHS = 4
_STEPS = np.arange(1, MAX_DEPTH + 2)  # how many words back each step of a path looks


def new_hashes() -> Array:
    """Where the loops keep the hashes of the n-grams ahead."""
    return np.zeros((2 * _AHEAD, _FETCHED_DEPTHS + 1), np.int64)


@inlined
def fetch_ahead(tree: Tree, depth: int, tokens: Array, position: int, hashes: Array) -> None:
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
        fetch_entry(tree, ngram_hash)
    for length in range(1, min(depth - 1, fetched) + 1):
        fetch_node(tree, hashes[near & rows, length], tokens[near])


@inlined
def predict(tree: Tree, rules: Rules, cursor: Array, levels: Array, word: int) -> tuple[float, int]:
    """The mixture's probability for `word` at the cursor, and the depth at which it starts."""
    path.look_up(tree, rules, cursor, levels, word)
    last = path.predict_down(tree, rules, cursor, levels, 1 / rules.predictor.alphabet)
    return path.mix_up(tree, rules, cursor[SEEN], levels, last, False), last


@inlined
def _fetch_path(tree: Tree, cursor: Array, word: int, nodes: bool) -> None:
    """Start loading the entries that `look_up` will read, or from these their `nodes`."""
    prefetch(tree.nodes, FIRST_WORD + word + int(nodes))
    for depth in range(1, cursor[SEEN]):
        context = cursor[PATH + depth]
        if context < 0:
            prefetch(tree.tails, ~context)
            break
        ngram_hash = extend_hash(tree.nodes[np.uint32(context)].hash, word)
        if not nodes:
            fetch_entry(tree, ngram_hash)
        elif fetch_node(tree, ngram_hash, word) <= 0:
            break


@kernel
def score(
    tree: Tree, rules: Rules, lanes: Array, levels: Array, tokens: Array, depths: bool, out: Array
) -> None:
    """Each token's probability, or its path's weighted mean of `depths`. The tree stays as it is.

    Each lane is a cursor on a stretch of text. All ask for their memory before any waits. A lane
    is right once it has passed `depth` tokens, and the one before it writes over those at the end.
    """
    stride = len(tokens) // len(lanes) + 1
    for step in range(stride + rules.depth):
        positions = range(step, min(step + stride * len(lanes), len(tokens)), stride)
        for nodes in (False, True):
            for lane, position in enumerate(positions):
                _fetch_path(tree, lanes[lane], int(tokens[position]), nodes)
        for lane, position in enumerate(positions):
            cursor, word = lanes[lane], int(tokens[position])
            out[position], last = predict(tree, rules, cursor, levels, word)
            if depths:
                out[position] = path.mean_reach(levels, last, _STEPS)
            path.advance(tree, rules, cursor, levels, word)


@inlined
def predict_and_update(
    tree: Tree, rules: Rules, cursor: Array, levels: Array, counting: bool
) -> float:
    """Predict a word that was looked up. The odds move and, if `counting`, its contexts' totals."""
    base = 1 / rules.predictor.alphabet
    last = path.predict_down(tree, rules, cursor, levels, base)
    mixed = path.mix_up(tree, rules, cursor[SEEN], levels, last, True)
    if counting:
        if rules.predictor.estimator == KNESER_NEY:
            updates.gradient_step(tree, rules, cursor, levels, last, base, mixed)
        for depth in range(cursor[SEEN]):
            updates.update_totals(tree, cursor, levels, depth)
    return mixed


@inlined
def _count(tree: Tree, rules: Rules, cursor: Array, levels: Array, word: int) -> None:
    for depth in range(cursor[SEEN]):
        level = levels[depth]
        is_deepest = depth == rules.depth and depth > 0
        if level.value == 0:
            insert(tree, level.node, word, 1 if is_deepest else ~tree.used[TAILS])
        elif is_deepest:
            tree.entries[level.slot, VALUE] += 1
        else:
            ngram = tree.nodes[np.uint32(level.value)]
            ngram.count += 1
            ngram.continued += updates.is_new_below(cursor, levels, depth)
    tree.used[TOKENS] += 1


@inlined
def count_and_advance(
    tree: Tree, rules: Rules, cursor: Array, levels: Array, word: int, counting: bool
) -> None:
    """Move past a word that was looked up. Its n-grams get nodes and, if `counting`, counts."""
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
        fetch_ahead(tree, rules.depth, tokens, position, hashes)
        word = int(tokens[position])
        path.look_up(tree, rules, cursor, levels, word)
        out[position] = predict_and_update(tree, rules, cursor, levels, counting)
        count_and_advance(tree, rules, cursor, levels, word, counting)
