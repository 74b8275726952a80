"""Kneser-Ney estimates for a pruned tree, and which of its entries are worth their bits.

An entry that is listed hands few occurrences up to its context's parent, as in Kneser-Ney. One that
is pruned hands up all of them, since the parent must now predict them. docs/compact.md has more.
"""

import math
from collections.abc import Iterator

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.counting import offsets
from edgemix.base.jit import inlined, kernel
from edgemix.compact.factors import Factor, Level, level_shape
from edgemix.compact.layout import LevelShape
from edgemix.mixture.formulas.discounting import CONCENTRATION, ROWS, size_row

# These four were chosen on validation text.
_HANDED_UP = 0.6  # A listed entry with count c hands up 1 + this times ln c.
_SHARED = 0.4  # of the pruned entries' mass goes to all symbols, and the rest to the unlisted ones
_UNRELIABLE = 0.8  # of an entry's occurrences would not recur in new text
_CONTEXT_PRICE = 2.0  # in entries
_SLIGHT, _TINY = 1e-3, 1e-30


@inlined
def _discount(discounts: Array, count: float) -> float:
    """Counts that were handed up are not whole, so this interpolates between D1, D2 and D3."""
    if count < 2:
        return discounts[0] * min(count, 1) + (discounts[1] - discounts[0]) * max(count - 1, 0)
    return discounts[1] + (discounts[2] - discounts[1]) * min(count - 2, 1)


@kernel
def _hand_up(level: Level, counts: Array, missing: Array, handed: Array) -> None:
    """Add to what each entry one level up is `handed`, and take from its `missing` occurrences."""
    for entry in range(len(counts)):
        count, lower = counts[entry], np.uint32(level.lower[entry])
        if level.listed[entry] and count > 1:
            count = 1 + _HANDED_UP * math.log(count)
        handed[lower] += count
        missing[lower] -= level.occurrences[entry]


@kernel
def _estimate(level: Level, depth: int, discounts: Array, counts: Array, lower: Array) -> None:
    """Fill in the probabilities, and turn each of `counts` into the nats that its entry gains.

    A listed entry with count c has p = (c - D(c) + f P) / (n + t), where P is the parent's
    probability, n the context's total, t its concentration and f the mass that all symbols share.
    If it would have only q unlisted, it gains (c - `_UNRELIABLE`) (ln(p/q) - 1 + q/p).
    """
    for context in range(len(level.parent)):
        start, stop = level.bounds[context], level.bounds[context + 1]
        own = discounts[size_row(depth, level.distinct[context])]
        freed, kept, below = own[CONCENTRATION] + _SLIGHT, 0.0, 1.0
        total = level.visits[context] + freed
        for entry in range(start, stop):
            total += counts[entry] - level.occurrences[entry]
            if level.listed[entry]:
                discount = _discount(own, counts[entry])
                kept, freed = kept + counts[entry] - discount, freed + discount
                below -= lower[np.uint32(level.lower[entry])]
        escape = max(total - kept, freed)
        shared = freed + _SHARED * (escape - freed)
        unlisted = shared + (escape - shared) / max(below, _SLIGHT)
        for entry in range(start, stop):
            parent = lower[np.uint32(level.lower[entry])] if depth else 1 / (stop - start)
            mass = counts[entry] - _discount(own, counts[entry])
            if level.listed[entry]:
                p, q = mass + shared * parent, (escape + mass) * parent
            else:
                p, q = mass + max(shared - mass, 0) * parent, unlisted * parent
            level.probability[entry] = (p if level.listed[entry] else q) / (kept + escape)
            ratio = min(max(q, _TINY) / max(p, _TINY), 1.0)
            counts[entry] = max(counts[entry] - _UNRELIABLE, 0) * (ratio - 1 - math.log(ratio))


@kernel
def _choose(
    level: Level, gains: Array, price: float, contexts: Array, listed: Array, parents: Array
) -> None:
    """List the entries that gain their `price`, where together they pay for their context too.

    On entry `contexts` marks those that deeper ones need. This marks their `parents`.
    """
    for context in range(len(level.parent)):
        start, stop, profit = level.bounds[context], level.bounds[context + 1], 0.0
        for entry in range(start, stop):
            profit += max(gains[entry] - price, 0.0)
        contexts[context] |= profit > _CONTEXT_PRICE * price
        parents[np.uint32(level.parent[context])] |= contexts[context]
        for entry in range(start, stop):
            listed[entry] = contexts[context] & (gains[entry] > price)


class CountedFactor(Factor):
    """A factor that is estimated from its counts, with the discounts that its mixture learned."""

    def __init__(self, factor: Factor, discounts: Array) -> None:
        super().__init__(factor.steps, factor.levels)
        self._discounts = discounts
        self._gains: list[Array] = []
        self._estimate()

    def shapes_at(self, price: float, bits: int) -> list[LevelShape]:
        """The sizes that `prune` would leave."""
        chosen = [
            level_shape(self.levels[depth], self.steps[depth - 1], contexts, listed, bits)
            for depth, contexts, listed in self._chosen(price)
            if contexts.any()
        ]
        return chosen[::-1]

    def prune(self, price: float) -> None:
        """Keep the entries that gain more than `price` nats, and estimate them again."""
        levels, linked = self.levels, np.zeros(0, np.int32)
        for depth, contexts, listed in list(self._chosen(price)):
            level, entries = levels[depth], listed.copy()
            entries[linked] = True
            sizes = np.add.reduceat(entries, level.bounds[:-1], dtype=np.int32)[contexts]
            rows = np.flatnonzero(contexts), np.flatnonzero(entries)  # quicker than masks
            levels[depth] = Level._make(
                (
                    *(column.take(rows[0]) for column in level[:4]),
                    offsets(sizes),
                    *(column.take(rows[1]) for column in level._replace(listed=listed)[5:]),
                )
            )
            if depth + 1 < len(levels):
                deeper = levels[depth + 1]
                deeper.parent[:] = np.cumsum(contexts, dtype=np.int32)[deeper.parent] - 1
                deeper.lower[:] = np.cumsum(entries, dtype=np.int32)[deeper.lower] - 1
            linked = levels[depth].lower
        self.levels = [level for level in levels if len(level.parent)]
        self._estimate()

    def _chosen(self, price: float) -> Iterator[tuple[int, Array, Array]]:
        """From the deepest level up: the depth, the contexts that stay, and the entries listed."""
        contexts = np.zeros(len(self.levels[-1].parent), np.bool_)
        for depth in range(len(self.levels) - 1, 0, -1):
            level, parents = self.levels[depth], np.zeros(len(self.levels[depth - 1].parent), bool)
            listed = np.empty(len(level.symbol), np.bool_)
            _choose(level, self._gains[depth], float(price), contexts, listed, parents)
            yield depth, contexts, listed
            contexts = parents

    def _estimate(self) -> None:
        self._gains = [np.zeros(len(level.symbol), np.float32) for level in self.levels]
        for depth in reversed(range(len(self.levels))):  # These hold the counts at first.
            missing = self.levels[depth].occurrences.copy()
            if depth + 1 < len(self.levels):
                deeper = self.levels[depth + 1], self._gains[depth + 1]
                _hand_up(*deeper, missing, self._gains[depth])
            self._gains[depth] += missing
        lower = np.zeros(1, np.float32)
        for depth, (level, counts) in enumerate(zip(self.levels, self._gains, strict=True)):
            # Only the path's end has raw counts. Continuation counts have the later rows.
            discounts = self._discounts[0 if depth == len(self.steps) else ROWS :]
            _estimate(level, depth, discounts, counts, lower)
            lower = level.probability
