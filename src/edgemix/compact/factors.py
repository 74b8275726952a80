"""A member's factors before they are packed: trees of contexts, a level for each step of a path."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from edgemix.backoff.building import suffixes
from edgemix.backoff.table import BackoffTable
from edgemix.base.arrays import Array
from edgemix.base.counting import count_symbols, offsets
from edgemix.base.jit import kernel
from edgemix.compact.layout import GROUP_STARTS, GROUPS, LevelShape
from edgemix.mixture.classes.model import Step

_USUAL_BACKOFF_BITS = 10
_BLOCK = 2048  # So many stay in the first cache.


class ContextLevel(NamedTuple):
    """The contexts at one depth, and their entries. The roots have an entry for every symbol."""

    parent: Array  # for each context: the context one level up,
    answer: Array  # the answer that leads here from there,
    visits: Array  # how often it occurred,
    distinct: Array  # how many different symbols followed,
    bounds: Array  # and where its entries begin
    symbol: Array  # for each entry: a class, or a word's rank in its class,
    lower: Array  # that symbol's entry one level up,
    occurrences: Array  # how often it followed,
    probability: Array  # its probability,
    listed: Array  # and whether it will be stored. If not, it only links a deeper entry.
    log_backoff: Array  # for each context again


def new_level(contexts: Sequence[Array], bounds: Array, entries: Sequence[Array]) -> ContextLevel:
    """From the fields before `bounds`, and the three after it."""
    size, weights = len(entries[0]), np.zeros(len(contexts[0]), np.float32)
    return ContextLevel._make(
        (*contexts, bounds, *entries, np.zeros(size, np.float32), np.ones(size, np.bool_), weights)
    )


def room(fields: int, size: int) -> list[Array]:
    """Columns for a kernel to fill. Pages that it leaves untouched cost nothing."""
    return [np.zeros(size + 1, np.int32) for _ in range(fields)]


def shortened(columns: Sequence[Array], size: int) -> Sequence[Array]:
    """Free their ends, in place. There must be no view of them."""
    for column in columns:
        column.resize(size, refcheck=False)
    return columns


def least_count(levels: Sequence[ContextLevel], ample: float) -> int:
    """How often an entry of the next level must occur.

    Most deep entries occur once, and are the first to be pruned. So once a factor has `ample`
    entries, its deeper levels take only those that occur twice or more.
    """
    return 1 if len(levels) == 1 or sum(len(level.symbol) for level in levels) < ample else 2


class Ranking(NamedTuple):
    """Each word's class, and its rank in that class. The commonest come first in both."""

    class_of: Array
    rank: Array
    sizes: Array  # of the classes

    @property
    def place(self) -> Array:
        """Each word's entry at the roots of the word factor."""
        return offsets(self.sizes)[self.class_of] + self.rank


def ranking(frequency: Array, class_of: Array | None = None) -> Ranking:
    """Renumber classes and rank their words. Without classes, all words are in one."""
    class_of = np.zeros(len(frequency), np.int32) if class_of is None else class_of
    by_frequency = np.argsort(-np.bincount(class_of, frequency), kind="stable")
    class_of = np.argsort(by_frequency).astype(np.int32)[class_of]
    sizes = count_symbols(class_of, len(by_frequency))
    place = np.argsort(np.lexsort((-frequency, class_of))).astype(np.int32)
    return Ranking(class_of, place - offsets(sizes)[class_of], sizes)


def root_level(sizes: Array, occurrences: Array) -> ContextLevel:
    """Roots with so many symbols each."""
    bounds, nothing = offsets(sizes), np.zeros(len(sizes), np.int32)
    visits = np.add.reduceat(occurrences, bounds[:-1]).astype(np.int32)
    distinct = np.add.reduceat(occurrences > 0, bounds[:-1], dtype=np.int32)
    symbols = np.arange(bounds[-1], dtype=np.int32) - np.repeat(bounds[:-1], sizes)
    entries = symbols, np.zeros_like(symbols), occurrences.astype(np.int32)
    return new_level((nothing, nothing, visits, distinct), bounds, entries)


@kernel
def _count_from(symbols: Array, limits: Array, price: np.float32, sizes: Array) -> None:
    """How many lie in each group or a later one. Sums in registers compile to vector code."""
    for first in range(0, len(symbols), _BLOCK):
        own, above = symbols[first : first + _BLOCK], limits[first : first + _BLOCK]
        for group, start in enumerate(GROUP_STARTS):
            total = np.int32(0)
            for index in range(len(own)):
                total = np.int32(total + ((own[index] >= np.int32(start)) & (above[index] > price)))
            sizes[group] += total


def _group_sizes(symbols: Array, limits: Array, price: float) -> list[int]:
    sizes = np.zeros(GROUPS + 1, np.int64)
    _count_from(symbols, limits, np.float32(price), sizes)
    return list((-np.diff(sizes)).tolist())


def level_shape(
    level: ContextLevel, step: Step, limits: Sequence[Array], price: float, bits: int
) -> LevelShape:
    """With only the contexts and the entries whose `limits` are above `price`.

    The back-off weights' bits are a guess.
    """
    entries = _group_sizes(level.symbol, limits[1], price)
    value_bits = min(bits, max(sum(entries) - 1, 0).bit_length())
    sizes = _group_sizes(level.answer, limits[0], price), entries
    return LevelShape(step[0], int(step[1]), *sizes, 0, _USUAL_BACKOFF_BITS, value_bits)


@dataclass
class Factor:
    """`levels[0]` has the roots, and each of `steps` leads to the next level."""

    steps: Sequence[Step]
    levels: list[ContextLevel]
    sums_to_one: bool = True

    def shapes(self, bits: int) -> list[LevelShape]:
        """Its levels' sizes, with at most so many `bits` for an entry's value."""
        return [
            level_shape(level, step, (np.ones(len(level.parent), np.bool_), level.listed), 0, bits)
            for level, step in zip(self.levels[1:], self.steps, strict=False)
        ]

    def shapes_at(self, price: float, bits: int) -> list[LevelShape]:
        """The sizes that pruning at a price would leave. Without counts, nothing is pruned."""
        return self.shapes(bits)


def one_class() -> Factor:
    """The class factor of a member that has only words."""
    roots = root_level(np.ones(1, np.int32), np.ones(1, np.int32))
    roots.probability[:] = 1
    return Factor([], [roots])


def from_table(table: BackoffTable, sums_to_one: bool) -> tuple[Ranking, Factor]:
    """A back-off table that lists every n-gram's suffix."""
    unigrams, links = np.exp(table.levels[0].log_probability), suffixes(table)
    assert links is not None
    words = ranking(unigrams)
    levels = [root_level(words.sizes, np.ones(len(unigrams), np.int32))]
    levels[0].probability[words.rank] = unigrams
    # A context is needed if it has entries, or if it or a longer one changes the scores' sum.
    needed = [
        (np.diff(own.bounds) > 0) | ((own.log_backoff != 0) & (not sums_to_one))
        for own in table.levels[1:]
    ]
    for depth in range(len(needed) - 1, 0, -1):
        needed[depth - 1][links[depth][needed[depth]]] = True
    # For each n-gram of the last order: its first word's rank, and its suffix as a context.
    first, parent = words.rank, np.zeros(len(unigrams), np.int32)
    for ngrams, suffix, used in zip(table.levels[1:], links[1:], needed, strict=True):
        if not used.any():
            break
        sizes = np.diff(ngrams.bounds)
        contexts = [column[used] for column in (parent, first, sizes, sizes)]
        lower = words.rank[suffix] if len(levels) == 1 else suffix
        entries = words.rank[ngrams.word], lower, np.ones_like(ngrams.word)
        levels.append(new_level(contexts, offsets(sizes[used]), entries))
        np.exp(ngrams.log_probability, out=levels[-1].probability)
        levels[-1].log_backoff[:] = ngrams.log_backoff[used]
        first, parent = np.repeat(first, sizes), (np.cumsum(used, dtype=np.int32) - 1)[suffix]
    return words, Factor([(back, False) for back in range(1, len(levels))], levels, sums_to_one)
