"""A tree whose path asks about the classes of earlier words, and about the words themselves.

It has the word tree's arrays and formulas. But a context here is no n-gram that was just counted,
so a node has two kinds of entry. With an odd key, an answer leads to a child:

    value > 0   its node
    value < 0   it was seen once, at position `~value` of the text learned

With an even key, a symbol has its counts:

    value > 0   its count; its continuation count is 1
    value < 0   both stand in `tails`, from `~value` on
"""

from typing import Any, NamedTuple

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.base.jit import inlined, kernel
from edgemix.mixture.online import path, updates
from edgemix.mixture.online.path import LENGTH, SEEN, Rules
from edgemix.mixture.online.tree import (
    CONTEXT,
    FIRST_WORD,
    ROOT,
    SEEN_ONCE,
    TAILS,
    TOKENS,
    VALUE,
    WORD,
    Tree,
    add_node,
    extend_hash,
    fetch_entry,
    fetch_node,
    find,
    insert,
)

# What may stand in a text before its first word: a word never seen there, or the path's end.
UNSEEN, NOTHING = -1, -2
DEPTHS, FROZEN, WEIGHTS_ONLY, COUNTING = range(4)  # The first two learn nothing.
# A class's path: the factor for one word, its first context, and the weights of the root's
# predictions from raw and from continuation counts.
BY_CLASS = np.dtype([("whole", "f8"), ("first", "i8"), ("raw", "f8"), ("lower", "f8")])
_AHEAD = 8
_FIRST_FETCHED = 2  # Nodes nearer the root stay in the cache.


class Steps(NamedTuple):
    """The path of P(class | history), or `for_words` that of P(word | class, history)."""

    for_words: bool  # Then each class has a root.
    back: Array  # for each step of the path, how many words back it looks,
    by_class: Array  # and whether it asks only for the class
    class_of: Array
    sizes: Array  # of the classes
    learned: Array  # the text learned


@inlined
def _symbol_key(factor: Steps, word: int) -> int:
    return 2 * (word if factor.for_words else factor.class_of[word])


@inlined
def _asked(factor: Steps, text: Array, position: int, step: int) -> int:
    return text[max(position - factor.back[step], 0)]


@inlined
def _answer_key(factor: Steps, word: int, step: int) -> int:
    return 2 * (factor.class_of[word] if factor.by_class[step] else word) + 1


@inlined
def _root(factor: Steps, word: int) -> int:
    return FIRST_WORD + (factor.class_of[word] if factor.for_words else 0)


@inlined
def _find(tree: Tree, node: int, key: int) -> int:
    return find(tree.entries, extend_hash(tree.nodes[np.uint32(node)].hash, key), node, key)


@inlined
def _fetch(tree: Tree, factor: Steps, text: Array, position: int, nodes: bool) -> None:
    """Start loading a later token's entries, or from these its `nodes`."""
    node_hash = tree.nodes[_root(factor, text[position])].hash + 0
    symbol = _symbol_key(factor, text[position])
    for step in range(len(factor.back)):
        word = _asked(factor, text, position, step)
        if word < 0 or word == END:
            break
        key = _answer_key(factor, word, step)
        node_hash = extend_hash(node_hash, key)
        if not nodes:
            fetch_entry(tree, node_hash)
            fetch_entry(tree, extend_hash(node_hash, symbol))
        elif step + 1 >= _FIRST_FETCHED and fetch_node(tree, node_hash, key) <= 0:
            break


@inlined
def _give_node(tree: Tree, factor: Steps, slot: int, step: int) -> int:
    """Give the context that `step` leads to, seen once so far, a node that says the same."""
    position = ~tree.entries[slot, VALUE]
    node = add_node(tree, slot)
    insert(tree, node, _symbol_key(factor, factor.learned[position]), 1)
    if step + 1 < len(factor.back) and _asked(factor, factor.learned, position, step) != END:
        word = _asked(factor, factor.learned, position, step + 1)
        insert(tree, node, _answer_key(factor, word, step + 1), ~position)
    return node


@inlined
def _read_counts(tree: Tree, level: Any) -> int:
    count = level.count = level.value if level.value >= 0 else tree.tails[~level.value]
    level.continued = min(count, 1) if level.value >= 0 else tree.tails[~level.value + 1]
    return int(count)


@inlined
def _look_up(
    tree: Tree, factor: Steps, cursor: Array, levels: Array, text: Array, position: int, mode: int
) -> int:
    """Find the token's counts in each context that was seen. Returns the last key asked for."""
    context, symbol = _root(factor, text[position]), _symbol_key(factor, text[position])
    depth, count, word, key = 0, 1, 0, 0
    while True:
        level = levels[depth]
        level.node, level.value = context if context > 0 else SEEN_ONCE, 0
        if count > 0 and context > 0:  # What never followed a context never followed a longer one.
            level.slot = _find(tree, context, symbol)
            level.value = tree.entries[level.slot, VALUE]
        elif count > 0:
            level.value = _symbol_key(factor, factor.learned[~context]) == symbol
        count = _read_counts(tree, level)
        cursor[SEEN] = cursor[LENGTH] = depth + 1
        if depth == len(factor.back) or word == END:
            return key
        word = _asked(factor, text, position, depth)
        cursor[LENGTH] += word != NOTHING
        if word < 0:
            return key
        key = _answer_key(factor, word, depth)
        if context > 0:
            slot = _find(tree, context, key)
            context = tree.entries[slot, VALUE]
            if context < 0 and mode > FROZEN:
                context = _give_node(tree, factor, slot, depth)
        elif _answer_key(factor, _asked(factor, factor.learned, ~context, depth), depth) != key:
            context = 0
        if context == 0:
            return key
        depth += 1


@inlined
def _count(tree: Tree, cursor: Array, levels: Array, symbol: int) -> None:
    for depth in range(cursor[SEEN]):
        level, is_new = levels[depth], updates.update_totals(tree, cursor, levels, depth)
        if level.value == 0:
            insert(tree, level.node, symbol, 1)
        elif level.value > 0 and not is_new:
            tree.entries[level.slot, VALUE] += 1
        else:
            if level.value > 0:
                level.value = tree.entries[level.slot, VALUE] = ~tree.used[TAILS]
                tree.used[TAILS] += 2
            tree.tails[~level.value] = level.count + 1
            tree.tails[~level.value + 1] = level.continued + is_new
    tree.used[TOKENS] += 1


@inlined
def _base(factor: Steps, word: int) -> float:
    return 1 / (factor.sizes[factor.class_of[word]] if factor.for_words else len(factor.sizes))


@inlined
def _predict(
    tree: Tree, rules: Rules, factor: Steps, cursor: Array, levels: Array, text: Array, at: int
) -> tuple[float, int]:
    """The factor at one token, and the depth at which its mixture starts."""
    _look_up(tree, factor, cursor, levels, text, at, FROZEN)
    last = path.predict_down(tree, rules, cursor, levels, _base(factor, text[at]))
    return path.mix_up(tree, rules, cursor[SEEN], levels, last, False), last


@kernel
def run(
    tree: Tree,
    rules: Rules,
    factor: Steps,
    cursor: Array,
    levels: Array,
    text: Array,
    first: int,
    stride: int,
    mode: int,
    out: Array,
) -> int:
    """Multiply `out` by the factor at every `stride`th token from `first`, learning as `mode` says.

    To count, `text` must be the text learned, and there must be room. Returns the depth at which
    the last mixture starts. `DEPTHS` takes the path's mean depth for the factor.
    """
    last = 0
    for index in range(len(out)):
        position = first + stride * index
        if index + _AHEAD < len(out):
            _fetch(tree, factor, text, position + stride * _AHEAD, False)
            _fetch(tree, factor, text, position + stride * (_AHEAD // 2), True)
        word = text[position]
        key = _look_up(tree, factor, cursor, levels, text, position, mode)
        base = _base(factor, word)
        last = path.predict_down(tree, rules, cursor, levels, base)
        mixed = path.mix_up(tree, rules, cursor[SEEN], levels, last, mode > FROZEN)
        out[index] *= path.mean_reach(levels, last, factor.back) if mode == DEPTHS else mixed
        if mode == COUNTING:
            updates.gradient_step(tree, rules, cursor, levels, last, base, mixed)
            _count(tree, cursor, levels, _symbol_key(factor, word))
            if cursor[SEEN] < cursor[LENGTH]:
                insert(tree, levels[cursor[SEEN] - 1].node, key, ~position)
    return last


@kernel
def score_words(
    tree: Tree,
    rules: Rules,
    factor: Steps,
    cursor: Array,
    levels: Array,
    by_class: Array,
    text: Array,
    words: Array,
    out: Array,
) -> None:
    """The factor for each of `words` as the last token of `text`.

    Most never followed the path's first context. The factor is then a weighted sum of the root's
    two predictions, so the path is walked only once for their class, into `by_class`.
    """
    at = len(text) - 1
    for index in range(len(words)):
        word, later = words[index], words[min(index + 2 * _AHEAD, len(words) - 1)]
        own, root, symbol = by_class[factor.class_of[word]], _root(factor, word), 2 * word
        if factor.for_words:
            for node in (_root(factor, later), max(by_class[factor.class_of[later]].first, 0)):
                fetch_entry(tree, extend_hash(tree.nodes[np.uint32(node)].hash, 2 * later))
        if own.whole == 0:
            text[at] = word
            own.whole, last = _predict(tree, rules, factor, cursor, levels, text, at)
            path.fill_weights(levels, last)
            own.first, own.raw = levels[1].node if cursor[SEEN] > 1 else 0, levels[0].weight
            for depth in range(last, 0, -1):
                level = levels[depth]
                own.lower = own.lower * level.continued_escape + level.weight * level.raw_escape
        if not factor.for_words:
            out[index] = own.whole
        elif own.first == SEEN_ONCE or tree.entries[_find(tree, own.first, symbol), VALUE]:
            text[at] = word
            out[index] = _predict(tree, rules, factor, cursor, levels, text, at)[0]
        else:
            level, cursor[SEEN], cursor[LENGTH] = levels[0], 1, 2
            level.node, level.value = root, tree.entries[_find(tree, root, symbol), VALUE]
            _read_counts(tree, level)
            path.predict_down(tree, rules, cursor, levels, _base(factor, word))
            out[index] = own.raw * level.own + own.lower * level.lower


@kernel
def count_valid_entries(entries: Array, nodes: int, tails: int, learned: int) -> int:
    """How many entries a stored tree has, or -1 if any would lead `run` astray."""
    held = 0
    for slot in range(len(entries)):
        context, key, value = entries[slot, CONTEXT], entries[slot, WORD], entries[slot, VALUE]
        if context == ROOT:
            fits = value == 0
        elif key % 2:
            fits = FIRST_WORD <= value < nodes or 0 <= ~value < learned
        else:
            fits = value > 0 or 0 <= ~value < tails - 1
        if not fits or not 0 <= context < nodes:
            return -1
        held += context != ROOT
    return held
