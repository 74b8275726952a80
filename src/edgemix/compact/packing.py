"""Quantising members' factors, and packing them into bits.

Entries are rounded first. Each back-off weight is then chosen to make its context sum to 1, given
all the rounding above it. So a factor's sum is off by half a `STEP` at most, however deep it is.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import kernel
from edgemix.compact import layout
from edgemix.compact.factors import Factor, Level, Ranking
from edgemix.compact.layout import ROOT_BITS, STEP, LevelShape, MemberShape
from edgemix.compact.tables import write_fields, write_table

_GRID = 0.002  # nats; values that are closer share a code
_LEAST_MASS, _LEAST_PROBABILITY = 1e-6, 1e-16
_MOST_BACKOFF = 1e4  # and the least is its inverse


class Member(NamedTuple):
    """A member that is ready to be packed."""

    weight: float
    numbers: Array  # its own number for each of the model's words
    words: Ranking
    factors: Sequence[Factor]  # of the classes, and of the words

    def shape(self, levels: Sequence[Sequence[LevelShape]]) -> MemberShape:
        """Given its two factors' levels."""
        share, sizes = 1 / (len(self.numbers) - len(self.words.rank) + 1), self.words.sizes
        return MemberShape(self.weight, share, len(sizes), int(sizes.max()), *levels)


class Packed(NamedTuple):
    """All that a compact model holds."""

    members: Sequence[MemberShape]
    codebooks: Array
    bits: Array


class _Codes(NamedTuple):
    backoffs: Array
    entries: Array
    codebook: Array


@kernel
def _log_ratios(level: Level, lower: Array, out: Array) -> None:
    """Each entry's ln r: its probability, over the back-off weight that its context needs."""
    for context in range(len(level.parent)):
        start, stop, left, below = level.bounds[context], level.bounds[context + 1], 1.0, 1.0
        for entry in range(start, stop):
            if level.listed[entry]:
                left -= level.probability[entry]
                below -= lower[np.uint32(level.lower[entry])]
        backoff = max(left, _LEAST_MASS) / max(below, _LEAST_MASS)
        backoff = min(max(backoff, 1 / _MOST_BACKOFF), _MOST_BACKOFF)
        for entry in range(start, stop):
            out[entry] = math.log(max(level.probability[entry], _LEAST_PROBABILITY) / backoff)


def _rounded(values: Array, weights: Array, bits: int) -> tuple[Array, Array]:
    """Each value's code, and the codebook, which has the weighted mean of each code's values.

    Half the codes lie as densely as the cube root of the values' density, which is best on
    average. The other half lie evenly, so that no rare value is far from one.
    """
    codebook = np.zeros(1 << bits, np.float32)
    if not len(values):
        return np.zeros(0, np.uint8), codebook
    cells = ((values - values.min()) / _GRID).astype(np.int32)
    mass = np.bincount(cells, weights)
    if np.count_nonzero(mass) <= len(codebook):
        code_of = np.cumsum(mass > 0) - 1
    else:
        width = max(len(mass) >> bits, 1)  # Counts make spikes, which this smooths.
        density = np.cbrt(np.convolve(mass, np.ones(width), "same"))
        density += density.mean()
        code_of = (np.cumsum(density) - density / 2) * (len(codebook) / density.sum())
    codes = np.minimum(code_of, len(codebook) - 1).astype(np.uint8)[cells]
    totals = np.bincount(codes, weights, len(codebook))
    codebook[:] = np.bincount(codes, weights * values, len(codebook)) / np.maximum(totals, 1e-9)
    return codes, codebook


@kernel
def _normalise(
    level: Level, lower: Array, lower_sums: Array, rounded: Array, sums: Array, backoffs: Array
) -> None:
    """Choose the back-off weights, and turn the `rounded` r into the probabilities as stored."""
    for context in range(len(level.parent)):
        start, stop = level.bounds[context], level.bounds[context + 1]
        listed, unlisted = 0.0, lower_sums[level.parent[context]]
        for entry in range(start, stop):
            if level.listed[entry]:
                listed += rounded[entry]
                unlisted -= lower[np.uint32(level.lower[entry])]
            else:
                rounded[entry] = lower[np.uint32(level.lower[entry])]
        total = listed + max(unlisted, 0.0)
        backoffs[context] = round(-math.log(total) / STEP)
        weight = math.exp(STEP * backoffs[context])
        sums[context] = weight * total
        for entry in range(start, stop):
            rounded[entry] *= weight


def _root_codes(factor: Factor) -> Array:
    logs = np.log(np.maximum(factor.levels[0].probability, _LEAST_PROBABILITY), dtype=np.float64)
    return np.clip(np.rint(-logs / STEP), 0, (1 << ROOT_BITS) - 1).astype(np.int64)


def _quantise(factor: Factor, bits: int) -> tuple[list[LevelShape], list[_Codes]]:
    lower = np.exp(-STEP * _root_codes(factor))
    lower_sums = np.add.reduceat(lower, factor.levels[0].bounds[:-1])
    shapes, found = [], []
    for above, level, shape in zip(
        factor.levels, factor.levels[1:], factor.shapes(bits), strict=False
    ):
        ratios = np.empty(len(level.symbol), np.float32)
        _log_ratios(level, above.probability, ratios)
        weights = level.occurrences[level.listed].astype(np.float32)
        codes, codebook = _rounded(ratios[level.listed], weights, shape.value_bits)
        rounded, sums = np.empty(len(ratios)), np.empty(len(level.parent))
        rounded[level.listed] = np.exp(codebook, dtype=np.float64)[codes]
        backoffs = np.empty(len(sums), np.int32)
        _normalise(level, lower, lower_sums, rounded, sums, backoffs)
        least, most = int(backoffs.min()), int(backoffs.max())
        shapes.append(shape._replace(least_backoff=least, backoff_bits=(most - least).bit_length()))
        found.append(_Codes((backoffs - least).astype(np.uint16), codes, codebook))
        lower, lower_sums = rounded, sums
    return shapes, found


def _write_tables(
    bits: Array, tables: Array, parents: Array, symbols: Array, codes: Array
) -> Array:
    """Write a level's contexts or entries. Returns the number that each gets."""
    numbers = np.empty(len(symbols), np.int32)
    for table in tables[tables[:, layout.SIZE] > 0]:
        start, span = table[layout.START], table[layout.SPAN]
        own = np.flatnonzero((symbols >= start) & (symbols < start + span))
        keys = parents[own].astype(np.int64) * span + (symbols[own] - start)
        order = np.argsort(keys)
        own = own[order]
        write_table(bits, table, keys[order], codes[own].astype(np.uint16))
        numbers[own] = table[layout.FIRST] + np.arange(len(own))
    return numbers


def _write_factor(bits: Array, rows: Array, factor: Factor, codes: Sequence[_Codes]) -> None:
    numbers = np.arange(len(factor.levels[0].parent), dtype=np.int32)
    for depth, (level, own) in enumerate(zip(factor.levels[1:], codes, strict=True)):
        tables = rows[1 + depth * layout.LEVEL_ROWS :][: layout.LEVEL_ROWS]
        contexts, entries = tables[layout.CONTEXTS : layout.ENTRIES], tables[layout.ENTRIES :]
        numbers = _write_tables(bits, contexts, numbers[level.parent], level.answer, own.backoffs)
        owners = np.repeat(numbers, np.diff(level.bounds))[level.listed]
        _write_tables(bits, entries, owners, level.symbol[level.listed], own.entries)


class Quantised(NamedTuple):
    """A member whose values are rounded, so that its shape is final."""

    member: Member
    shape: MemberShape
    codes: Sequence[Sequence[_Codes]]


def quantise(member: Member, value_bits: int) -> Quantised:
    """With at most so many bits for an entry's value."""
    levels, codes = zip(*(_quantise(factor, value_bits) for factor in member.factors), strict=True)
    return Quantised(member, member.shape(levels), codes)


def pack(members: Sequence[Quantised]) -> Packed:
    """Write the bits."""
    shapes = [own.shape for own in members]
    plan = layout.plan(shapes, len(members[0].member.numbers))
    bits, codebooks = np.zeros(plan.bytes, np.uint8), [np.zeros(0, np.float32)]
    for row, (member, _, codes) in zip(plan.rows[1:], members, strict=False):
        words, (of_classes, of_words) = member.words, map(_root_codes, member.factors)
        coded = words.rank.astype(np.int64) << row[layout.CLASS_BITS] | words.class_of
        write_fields(bits, row[layout.CODES], row[layout.CODE_BITS], coded[member.numbers])
        roots = of_classes, of_words[words.place[member.numbers]]
        for index, first in enumerate(row[[layout.CLASS_FACTOR, layout.WORD_FACTOR]]):
            write_fields(bits, plan.rows[first, layout.ROOTS], ROOT_BITS, roots[index])
            _write_factor(bits, plan.rows[first:], member.factors[index], codes[index])
            codebooks += [own.codebook for own in codes[index]]
    return Packed(shapes, np.concatenate(codebooks), bits)
