"""What a path learns from a token besides its odds: its counts, discounts and priors."""

import math

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import inlined
from edgemix.mixture.formulas import discounting
from edgemix.mixture.formulas.odds import mix
from edgemix.mixture.online import path
from edgemix.mixture.online.path import LENGTH, SEEN, Rules
from edgemix.mixture.online.tree import TOKENS, Tree

# As the text goes on, smaller and rarer gradient steps are enough, and cost less.
_FADING_TOKENS = 100_000
_EVERY_TOKEN = 1 << 20
_LONGEST_STRIDE = 16
_LEAST_PRIOR_SCALE = 1e-4


@inlined
def gradient_step(
    tree: Tree, rules: Rules, cursor: Array, levels: Array, last: int, base: float, mixed: float
) -> None:
    """Back-propagate through the mixture, to Kneser-Ney's discounts and to the priors."""
    stride = min(1 + tree.used[TOKENS] // _EVERY_TOKEN, _LONGEST_STRIDE)
    if np.uint32(tree.used[TOKENS]) % np.uint32(stride) != 0:
        return
    step = 1 / math.sqrt(1 + tree.used[TOKENS] / _FADING_TOKENS) / mixed
    path.fill_weights(levels, last)
    discount_step = rules.discount_rate * step
    to_lower = 0.0  # the derivative by this depth's `lower`
    for depth in range(last, -1, -1):
        level = levels[depth]
        if depth < last:
            slope = level.weight * mix(level.odds, 0.0, level.own - level.below)
            scale = rules.prior_scales[level.prior_row] * (
                1 + min(max(rules.prior_rate * step * slope, -0.5), 0.5)
            )
            rules.prior_scales[level.prior_row] = min(
                max(scale, _LEAST_PRIOR_SCALE), 1 / _LEAST_PRIOR_SCALE
            )
        if depth < cursor[SEEN]:
            node = tree.nodes[level.node]
            lower = levels[depth - 1].lower if depth else base
            raw = (level.row, level.count, path.raw_totals(node), lower, level.own)
            discounting.gradient_step(rules.discounts, *raw, discount_step * level.weight)
            if depth < last:
                totals = path.continued_totals(node)
                continued = (
                    level.row + discounting.ROWS,
                    level.continued,
                    totals,
                    lower,
                    level.lower,
                )
                discounting.gradient_step(rules.discounts, *continued, discount_step * to_lower)
                to_lower *= level.continued_escape
        to_lower += level.weight * level.raw_escape


@inlined
def is_new_below(cursor: Array, levels: Array, depth: int) -> bool:
    """Whether the word is new one level down, which raises its continuation count at `depth`."""
    below = depth + 1
    return bool(below < cursor[LENGTH] and (below == cursor[SEEN] or levels[below].count == 0))


@inlined
def update_totals(tree: Tree, cursor: Array, levels: Array, depth: int) -> bool:
    """Count the token in one node's totals. Returns whether its continuation count rises."""
    level = levels[depth]
    node, count = tree.nodes[np.uint32(level.node)], level.count
    node.visits += 1
    node.distinct += count == 0
    node.once += int(count == 0) - int(count == 1)
    node.twice += int(count == 1) - int(count == 2)
    is_new = is_new_below(cursor, levels, depth)
    if is_new:
        node.continued_visits += 1
        node.continued_once += int(level.continued == 0) - int(level.continued == 1)
        node.continued_twice += int(level.continued == 1) - int(level.continued == 2)
    return is_new
