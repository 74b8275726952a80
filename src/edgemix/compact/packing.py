"""Quantising members' factors, and packing them into bits.

Entries are rounded first. Each back-off weight is then chosen to make its context sum to 1, given
all the rounding above it. So a factor's sum is off by half a `STEP` at most, however deep it is.
A source whose scores do not sum to 1 keeps its own back-off weights.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import kernel
from edgemix.compact import layout
from edgemix.compact.factors import ContextLevel, Factor, Ranking
from edgemix.compact.layout import ROOT_BITS, STEP, LevelShape, MemberShape
from edgemix.compact.tables import group_of, whole_key, write_fields, write_table

_GRID = 0.002  # nats; values that are closer share a code
_LEAST_PROBABILITY = 1e-16  # as at the roots. A back-off weight lies between this and its inverse.


class FactoredMember(NamedTuple):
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


def _rounded(values: Array, weights: Array, bits: int) -> tuple[Array, Array]:
    """Each value's code, and the codebook, which has the weighted mean of each code's values.

    Half the codes lie as densely as the cube root of the values' density, which is best on
    average. The other half lie evenly, so that no rare value is far from one.
    """
    codebook = np.zeros(1 << bits, np.float32)
    if not len(values):
        return np.zeros(0, np.uint8), codebook
    values = values.astype(np.float64)
    cells = ((values - values.min()) * (1 / _GRID)).astype(np.intp)
    mass, moments = np.bincount(cells, weights), np.bincount(cells, weights * values)
    if np.count_nonzero(mass) <= len(codebook):
        code_of = np.cumsum(mass > 0) - 1
    else:
        width = max(len(mass) >> bits, 1)  # Counts make spikes, which this smooths.
        density = np.cbrt(np.convolve(mass, np.ones(width), "same"))
        density += density.mean()
        code_of = (np.cumsum(density) - density / 2) * (len(codebook) / density.sum())
    code_of = np.minimum(code_of, len(codebook) - 1).astype(np.uint8)
    totals = np.bincount(code_of, mass, len(codebook))
    codebook[:] = np.bincount(code_of, moments, len(codebook)) / np.maximum(totals, 1e-9)
    return code_of[cells], codebook


@kernel
def _normalise(
    level: ContextLevel,
    codes: Array,
    ratios: Array,
    above: tuple[Array, Array],
    out: tuple[Array, Array],
    backoffs: Array,
) -> None:
    """Choose the back-off weights, given the `ratios` r that the listed entries' `codes` mean.

    `above` and `out` have each entry's probability as stored, and each context's sum.
    """
    (lower, lower_sums), (rounded, sums), done = above, out, np.uint32(0)
    for context in range(len(level.parent)):
        start, stop = np.uint32(level.bounds[context]), np.uint32(level.bounds[context + 1])
        listed, unlisted = 0.0, lower_sums[np.uint32(level.parent[context])]
        for entry in range(start, stop):
            rounded[entry] = lower[np.uint32(level.lower[entry])]
            if level.listed[entry]:
                unlisted -= rounded[entry]
                rounded[entry], done = ratios[codes[done]], np.uint32(done + 1)
                listed += rounded[entry]
        total = max(listed + max(unlisted, 0.0), _LEAST_PROBABILITY)
        backoffs[context] = steps = round(-math.log(total) * (1 / STEP))
        weight = math.exp(STEP * steps)
        sums[context] = weight * total
        for entry in range(start, stop):
            rounded[entry] *= weight


def _root_codes(factor: Factor) -> Array:
    logs = np.log(np.maximum(factor.levels[0].probability, _LEAST_PROBABILITY), dtype=np.float64)
    return np.clip(np.rint(-logs / STEP), 0, (1 << ROOT_BITS) - 1).astype(np.int64)


def _quantise(factor: Factor, bits: int) -> tuple[list[LevelShape], list[_Codes]]:
    lower = np.exp(-STEP * _root_codes(factor))
    stored = lower, np.add.reduceat(lower, factor.levels[0].bounds[:-1])
    shapes, found = [], []
    for level, shape in zip(factor.levels[1:], factor.shapes(bits), strict=False):
        wanted = level.log_backoff.clip(math.log(_LEAST_PROBABILITY), -math.log(_LEAST_PROBABILITY))
        # An entry's r is its probability over its context's back-off weight.
        ratios = np.log(np.maximum(level.probability, _LEAST_PROBABILITY))
        ratios -= np.repeat(wanted, np.diff(level.bounds))
        weights = level.occurrences[level.listed]
        codes, codebook = _rounded(ratios[level.listed], weights, shape.value_bits)
        own = np.empty(len(level.symbol)), np.empty(len(level.parent))
        backoffs = np.empty(len(level.parent), np.int32)
        _normalise(level, codes, np.exp(codebook, dtype=np.float64), stored, own, backoffs)
        if not factor.sums_to_one:
            backoffs = np.rint(wanted / STEP).astype(np.int32)
        least, most = int(backoffs.min()), int(backoffs.max())
        shapes.append(shape._replace(least_backoff=least, backoff_bits=(most - least).bit_length()))
        found.append(_Codes((backoffs - least).astype(np.uint16), codes, codebook))
        stored = own
    return shapes, found


@kernel
def _deal(tables: Array, parents: Array, symbols: Array, keys: Array, rows: Array) -> None:
    """Put each row's key and index in its table's part of `keys` and `rows`."""
    for row in range(len(symbols)):
        table = tables[np.uint64(group_of(symbols[row]))]
        at = np.uint64(table[layout.FIRST])
        keys[at], rows[at] = whole_key(table, parents[row], symbols[row]), row
        table[layout.FIRST] += 1


def _write_tables(
    bits: Array, tables: Array, parents: Array, symbols: Array, codes: Array
) -> Array:
    """Write a level's contexts or entries. Returns the one that has each number."""
    keys, rows = np.empty(len(symbols), np.int64), np.empty(len(symbols), np.int32)
    _deal(tables.copy(), parents, symbols, keys, rows)
    for table in tables[tables[:, layout.SIZE] > 0]:
        own = slice(table[layout.FIRST], table[layout.FIRST] + table[layout.SIZE])
        order = np.argsort(keys[own], kind="stable")
        rows[own] = rows[own].take(order)
        write_table(bits, table, keys[own].take(order), codes[rows[own]].astype(np.uint16))
    return rows


def _write_factor(bits: Array, rows: Array, factor: Factor, codes: Sequence[_Codes]) -> None:
    numbers = np.arange(len(factor.levels[0].parent), dtype=np.int32)
    for depth, (level, own) in enumerate(zip(factor.levels[1:], codes, strict=True)):
        tables = rows[1 + depth * layout.LEVEL_ROWS :][: layout.LEVEL_ROWS]
        contexts, entries = tables[layout.CONTEXTS : layout.ENTRIES], tables[layout.ENTRIES :]
        order = _write_tables(bits, contexts, numbers[level.parent], level.answer, own.backoffs)
        numbers = np.empty_like(order)
        numbers[order] = np.arange(len(order), dtype=np.int32)
        owners = np.repeat(numbers, np.diff(level.bounds))[level.listed]
        _write_tables(bits, entries, owners, level.symbol[level.listed], own.entries)


class Quantised(NamedTuple):
    """A member whose values are rounded, so that its shape is final."""

    member: FactoredMember
    shape: MemberShape
    codes: Sequence[Sequence[_Codes]]


def quantise(member: FactoredMember, value_bits: int) -> Quantised:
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
