"""Kneser-Ney estimates for a pruned tree, and which of its entries are worth their bits.

An entry that is listed hands few occurrences up to its context's parent, as in Kneser-Ney. One that
is pruned hands up all of them, since the parent must now predict them. docs/compact.md has more.
"""

import math

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import inlined, kernel
from edgemix.compact.factors import ContextLevel, Factor, level_shape, shortened
from edgemix.compact.layout import LevelShape
from edgemix.mixture.formulas.discounting import CONCENTRATION, ROWS, size_row

# These four were chosen on validation text.
_HANDED_UP = 0.6  # A listed entry with count c hands up 1 + this times ln c.
_SHARED = 0.4  # of the pruned entries' mass goes to all symbols, and the rest to the unlisted ones
_UNRELIABLE = 0.8  # of an entry's occurrences would not recur in new text
_CONTEXT_PRICE = 2.0  # in entries
_SLIGHT, _LEAST_MASS, _TINY = 1e-3, 1e-6, 1e-30


@inlined
def _discount(discounts: Array, count: float) -> float:
    """Counts that were handed up are not whole, so this interpolates between D1, D2 and D3."""
    if count < 2:
        return discounts[0] * min(count, 1) + (discounts[1] - discounts[0]) * max(count - 1, 0)
    return discounts[1] + (discounts[2] - discounts[1]) * min(count - 2, 1)


@kernel
def _hand_up(level: ContextLevel, counts: Array, missing: Array, handed: Array) -> None:
    """Add to what each entry one level up is `handed`, and take from its `missing` occurrences."""
    for entry in range(len(counts)):
        count, lower = counts[entry], np.uint32(level.lower[entry])
        if level.listed[entry] and count > 1:
            count = 1 + _HANDED_UP * math.log(count)
        handed[lower] += count
        missing[lower] -= level.occurrences[entry]


@kernel
def _estimate(
    level: ContextLevel, depth: int, discounts: Array, counts: Array, lower: Array
) -> None:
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
        weight = (shared + (escape - shared) / max(below, _LEAST_MASS)) / (kept + escape)
        level.log_backoff[context] = math.log(weight)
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
def _limit(level: ContextLevel, gains: Array, limits: Array, parents: Array) -> None:
    """Find the price at which each context goes, and turn `gains` into that of each entry.

    A context stays while the entries that gain their price pay for it too, or a deeper context
    stays. On entry `limits` has the deeper ones' highest. This passes them on to their `parents`.
    """
    for context in range(len(level.parent)):
        start, stop = np.uint32(level.bounds[context]), np.uint32(level.bounds[context + 1])
        price, before = limits[context] + 0.0, -1.0
        while price > before:  # Newton's method, on a profit that is linear in pieces
            total, paying = 0.0, _CONTEXT_PRICE
            for entry in range(start, stop):
                total += gains[entry] * (gains[entry] > price)
                paying += gains[entry] > price
            before, price = price, max(price, total / paying)
            if stop - start == 1:
                break
        parent, limits[context] = np.uint32(level.parent[context]), price
        parents[parent] = max(parents[parent], limits[context])
        for entry in range(start, stop):
            gains[entry] = min(gains[entry], limits[context])


@kernel
def _keep(
    level: ContextLevel,
    limits: tuple[Array, Array],
    price: np.float32,
    own: tuple[Array, Array],
    lower: Array,
) -> tuple[int, int]:
    """Move up the contexts and entries that stay, and return how many of each they are.

    `own` gets their new numbers. On entry it marks the entries that deeper ones link to, and this
    marks those one level up in `lower`.
    """
    contexts = entries = stop = np.uint32(0)
    for context in range(len(level.parent)):
        start, stop = stop, np.uint32(level.bounds[context + 1])
        if limits[0][context] > price:
            for entry in range(start, stop):
                is_listed = limits[1][entry] > price
                stays, link = is_listed | (own[1][entry] > 0), np.uint32(level.lower[entry])
                level.symbol[entries], level.lower[entries] = level.symbol[entry], link
                level.occurrences[entries] = level.occurrences[entry]
                level.listed[entries], own[1][entry] = is_listed, entries
                lower[link] |= stays
                entries = np.uint32(entries + stays)
            for column in (level.parent, level.answer, level.visits, level.distinct):
                column[contexts] = column[context]
            own[0][context], contexts = contexts, np.uint32(contexts + 1)
            level.bounds[contexts] = entries
    return int(contexts), int(entries)


class CountedFactor(Factor):
    """A factor that is estimated from its counts, with the discounts that its mixture learned."""

    def __init__(self, factor: Factor, discounts: Array) -> None:
        super().__init__(factor.steps, factor.levels)
        self._discounts = discounts
        # For each level, the highest price that each context and each entry is worth.
        self._limits: list[tuple[Array, Array]] = []
        self._estimate()

    def shapes_at(self, price: float, bits: int) -> list[LevelShape]:
        """The sizes that `prune` would leave."""
        shapes = (
            level_shape(level, step, limits, price, bits)
            for level, step, limits in zip(
                self.levels[1:], self.steps, self._limits[1:], strict=False
            )
        )
        return [shape for shape in shapes if any(shape.contexts)]

    def prune(self, price: float) -> None:
        """Keep the entries that gain more than `price` nats, and estimate them again."""
        levels, linked = self.levels, np.zeros(len(self.levels[-1].symbol), np.int32)
        for depth in range(len(levels) - 1, 0, -1):
            level, lower = levels[depth], np.zeros(len(levels[depth - 1].symbol), np.int32)
            numbers = np.empty(len(level.parent), np.int32), linked
            contexts, entries = _keep(level, self._limits.pop(), np.float32(price), numbers, lower)
            shortened([*level[:4], level.log_backoff], contexts)
            shortened([level.bounds], contexts + 1)
            shortened(level[5:-1], entries)
            if depth + 1 < len(levels):
                deeper = levels[depth + 1]
                deeper.parent[:], deeper.lower[:] = numbers[0][deeper.parent], linked[deeper.lower]
            linked = lower
        self.levels = [level for level in levels if len(level.parent)]
        self._estimate()

    def _estimate(self) -> None:
        gains = [np.zeros(len(level.symbol), np.float32) for level in self.levels]
        for depth in reversed(range(len(self.levels))):  # These hold the counts at first.
            missing = self.levels[depth].occurrences.copy()
            if depth + 1 < len(self.levels):
                _hand_up(self.levels[depth + 1], gains[depth + 1], missing, gains[depth])
            gains[depth] += missing
        lower = np.zeros(1, np.float32)
        for depth, (level, counts) in enumerate(zip(self.levels, gains, strict=True)):
            # Only the path's end has raw counts. Continuation counts have the later rows.
            discounts = self._discounts[0 if depth == len(self.steps) else ROWS :]
            _estimate(level, depth, discounts, counts, lower)
            lower = level.probability
        limits = [np.zeros(len(level.parent), np.float32) for level in self.levels]
        for depth in range(len(self.levels) - 1, 0, -1):
            _limit(self.levels[depth], gains[depth], limits[depth], limits[depth - 1])
        self._limits = list(zip(limits, gains, strict=True))
