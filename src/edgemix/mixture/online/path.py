"""One token's way through the online tree: down for the predictions, and up for the mixture."""

from typing import Any, NamedTuple

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.base.jit import inlined
from edgemix.mixture.formulas import discounting
from edgemix.mixture.formulas.discounting import ROWS, size_row
from edgemix.mixture.formulas.estimators import KNESER_NEY, Predictor, predict
from edgemix.mixture.formulas.odds import mix, mix_and_update
from edgemix.mixture.online.tree import (
    FIRST_WORD,
    ROOT,
    SEEN_ONCE,
    START,
    TAILS,
    VALUE,
    Tree,
    extend_hash,
    find,
)

# A cursor holds the path for the next token: how many of its contexts have been SEEN, its whole
# LENGTH, and from PATH on the value of each that was seen.
SEEN, LENGTH, PATH = range(3)
_NUMBERS = ("node", "slot", "value", "count", "continued", "row", "prior_row")
_REALS = ("own", "lower", "raw_escape", "continued_escape", "odds", "below", "weight")
# What is known of a word at one depth. `lower` is the prediction from continuation counts.
LEVEL = np.dtype([(name, np.int64) for name in _NUMBERS] + [(name, np.float64) for name in _REALS])


class Rules(NamedTuple):
    """How a tree predicts. The two arrays are learned, and serve Kneser-Ney alone."""

    depth: int
    predictor: Predictor
    on_edges: bool
    step: float
    discount_rate: float
    prior_rate: float
    discounts: Array
    prior_scales: Array  # factors on the prior odds, by depth and by how often a context was seen


@inlined
def start_sentence(rules: Rules, cursor: Array) -> None:
    """Set the path to the root and `<s>`."""
    cursor[PATH], cursor[PATH + 1] = ROOT, START
    cursor[SEEN] = cursor[LENGTH] = min(rules.depth, 1) + 1


@inlined
def advance(tree: Tree, rules: Rules, cursor: Array, levels: Array, word: int) -> None:
    """Move past `word`: the n-grams that end in it are the next token's contexts."""
    if word == END:
        start_sentence(rules, cursor)
        return
    seen = 1
    for depth in range(min(cursor[SEEN], rules.depth)):
        value = levels[depth].value
        if value == 0 or ~value == tree.used[TAILS]:  # Nothing has followed it yet.
            break
        cursor[PATH + seen] = value
        seen += 1
    cursor[SEEN], cursor[LENGTH] = seen, min(cursor[LENGTH], rules.depth) + 1


@inlined
def look_up(tree: Tree, rules: Rules, cursor: Array, levels: Array, word: int) -> None:
    """Find the word's counts in each context that was seen."""
    count = 1
    for depth in range(cursor[SEEN]):
        level, context, value = levels[depth], cursor[PATH + depth], 0
        level.node = SEEN_ONCE if context < 0 else context
        is_deepest = depth == rules.depth and depth > 0
        if depth == 0:
            value = FIRST_WORD + word
        elif count == 0:
            pass  # What never followed a context never followed a longer one.
        elif context > 0:
            ngram_hash = extend_hash(tree.nodes[np.uint32(context)].hash, word)
            level.slot = find(tree.entries, ngram_hash, context, word)
            value = tree.entries[level.slot, VALUE]
        elif tree.tails[~context] == word:
            value = 1 if is_deepest else context - 1
        if value > 0 and not is_deepest:
            ngram = tree.nodes[np.uint32(value)]
            count, level.continued = ngram.count, ngram.continued
        else:
            count = level.continued = 1 if value < 0 else value
        level.value, level.count = value, count


@inlined
def raw_totals(node: Any) -> tuple[int, int, int, int]:
    """What Kneser-Ney needs of a node's counts."""
    return node.visits, node.distinct, node.once, node.twice


@inlined
def continued_totals(node: Any) -> tuple[int, int, int, int]:
    """The same of its continuation counts."""
    return node.continued_visits, node.distinct, node.continued_once, node.continued_twice


@inlined
def predict_down(tree: Tree, rules: Rules, cursor: Array, levels: Array, base: float) -> int:
    """Fill in each node's own prediction. Returns the depth at which the mixture starts.

    `base` is the probability that stands above the root.
    """
    seen, parent = cursor[SEEN], base
    if rules.predictor.estimator != KNESER_NEY:
        for depth in range(seen):
            level = levels[depth]
            node = tree.nodes[np.uint32(level.node)]
            totals = (node.visits, node.distinct, node.once)
            level.own = parent = predict(rules.predictor, level.count, *totals, parent)
        return seen - 1  # Contexts never seen predict as their parent does, which changes nothing.
    for depth in range(seen):
        level = levels[depth]
        node = tree.nodes[np.uint32(level.node)]
        level.row = size_row(depth, node.distinct)
        level.own, level.raw_escape = discounting.interpolate(
            rules.discounts, level.row, level.count, raw_totals(node), parent
        )
        if depth + 1 < cursor[LENGTH]:
            parent, level.continued_escape = discounting.interpolate(
                rules.discounts, level.row + ROWS, level.continued, continued_totals(node), parent
            )
            level.lower = parent
    if seen == cursor[LENGTH]:
        return seen - 1
    # A context never seen has only its ancestors' continuation counts, and no R of its own yet.
    level = levels[seen]
    level.node, level.own, level.raw_escape = SEEN_ONCE, parent, 1.0
    return seen


@inlined
def mix_up(tree: Tree, rules: Rules, seen: int, levels: Array, last: int, learn: bool) -> float:
    """The mixture's prediction, by Lemma 1 up the path. With `learn`, each R moves."""
    below = levels[last].own
    for depth in range(last - 1, -1, -1):
        level, at = levels[depth], depth + rules.on_edges
        holder = tree.nodes[np.uint32(levels[at].node)]
        factor = 1.0
        if rules.predictor.estimator == KNESER_NEY:
            level.prior_row = size_row(depth, holder.visits if at < seen else 0)
            factor = rules.prior_scales[level.prior_row]
        level.odds, level.below = holder.odds * factor, below
        if learn and at < seen:
            below, holder.odds, holder.scale = mix_and_update(
                holder.odds, holder.scale, level.own, below, rules.step, factor
            )
        else:
            below = mix(level.odds, level.own, below)
    return below


@inlined
def fill_weights(levels: Array, last: int) -> None:
    """Each node's weight: R / (R + 1), times 1 / (R + 1) for each node above it."""
    left = 1.0
    for depth in range(last):
        level = levels[depth]
        level.weight = left * mix(level.odds, 1.0, 0.0)
        left *= mix(level.odds, 0.0, 1.0)
    levels[last].weight = left


@inlined
def mean_reach(levels: Array, last: int, back: Array) -> float:
    """The weighted mean of how many words `back` the steps to a path's nodes look."""
    fill_weights(levels, last)
    mean = 0.0
    for step in range(last):
        mean += back[step] * levels[step + 1].weight
    return mean
