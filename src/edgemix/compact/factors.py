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
from edgemix.compact.layout import GROUPS, LevelShape
from edgemix.compact.tables import group_of
from edgemix.mixture.classes.model import Step

_USUAL_BACKOFF_BITS = 10


class Level(NamedTuple):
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


def new_level(contexts: Sequence[Array], bounds: Array, entries: Sequence[Array]) -> Level:
    """From the fields before `bounds`, and the three after it."""
    size = len(entries[0])
    return Level._make(
        (*contexts, bounds, *entries, np.zeros(size, np.float32), np.ones(size, np.bool_))
    )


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


def root_level(sizes: Array, occurrences: Array) -> Level:
    """Roots with so many symbols each."""
    bounds, nothing = offsets(sizes), np.zeros(len(sizes), np.int32)
    visits = np.add.reduceat(occurrences, bounds[:-1]).astype(np.int32)
    distinct = np.add.reduceat(occurrences > 0, bounds[:-1], dtype=np.int32)
    symbols = np.arange(bounds[-1], dtype=np.int32) - np.repeat(bounds[:-1], sizes)
    entries = symbols, np.zeros_like(symbols), occurrences.astype(np.int32)
    return new_level((nothing, nothing, visits, distinct), bounds, entries)


@kernel
def _count_groups(symbols: Array, chosen: Array, sizes: Array) -> None:
    for index in range(len(symbols)):
        sizes[np.uint64(group_of(symbols[index]))] += chosen[index]


def group_sizes(symbols: Array, chosen: Array) -> list[int]:
    """How many of the chosen symbols each table will hold."""
    sizes = np.zeros(GROUPS, np.int64)
    _count_groups(symbols, chosen, sizes)
    return list(sizes.tolist())


def level_shape(level: Level, step: Step, contexts: Array, listed: Array, bits: int) -> LevelShape:
    """With only these `contexts` and `listed` entries. The back-off weights' bits are a guess."""
    entries = group_sizes(level.symbol, listed)
    value_bits = min(bits, max(sum(entries) - 1, 0).bit_length())
    sizes = group_sizes(level.answer, contexts), entries
    return LevelShape(step[0], int(step[1]), *sizes, 0, _USUAL_BACKOFF_BITS, value_bits)


@dataclass
class Factor:
    """`levels[0]` has the roots, and each of `steps` leads to the next level."""

    steps: Sequence[Step]
    levels: list[Level]

    def shapes(self, bits: int) -> list[LevelShape]:
        """Its levels' sizes, with at most so many `bits` for an entry's value."""
        return [
            level_shape(level, step, np.ones(len(level.parent), np.bool_), level.listed, bits)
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


class NgramTree:
    """Turns n-grams that are sorted by their first words into levels of a word factor."""

    def __init__(self, words: Ranking, occurrences: Array) -> None:
        self._rank = words.rank
        self.levels = [root_level(words.sizes, occurrences[np.argsort(words.rank)])]
        # For each n-gram of the last order: its first word's rank, and its suffix as a context.
        self._first, self._parent = words.rank, np.zeros(len(words.rank), np.int32)

    def add(self, bounds: Array, words: Array, suffix: Array, counted: Sequence[Array]) -> None:
        """The next order. `counted` has the contexts' visits and distinct words, and the counts."""
        sizes = np.diff(bounds)
        used = sizes > 0
        contexts = [column[used] for column in (self._parent, self._first, *counted[:2])]
        lower = self._rank[suffix] if len(self.levels) == 1 else suffix
        entries = self._rank[words], lower, counted[2]
        self.levels.append(new_level(contexts, offsets(sizes[used]), entries))
        self._first = np.repeat(self._first, sizes)
        self._parent = (np.cumsum(used, dtype=np.int32) - np.int32(1))[suffix]

    def factor(self) -> Factor:
        """All orders that have any n-gram."""
        levels = [level for level in self.levels if len(level.symbol)]
        return Factor([(back, False) for back in range(1, len(levels))], levels)


def from_table(table: BackoffTable) -> tuple[Ranking, Factor]:
    """A back-off table that sums to 1 and lists every n-gram's suffix."""
    unigrams, links = np.exp(table.levels[0].log_probability), suffixes(table)
    assert links is not None
    words = ranking(unigrams)
    tree = NgramTree(words, np.ones(len(unigrams), np.int32))
    tree.levels[0].probability[words.rank] = unigrams
    for level, suffix in zip(table.levels[1:], links[1:], strict=True):
        sizes = np.diff(level.bounds)
        tree.add(level.bounds, level.word, suffix, (sizes, sizes, np.ones_like(level.word)))
        np.exp(level.log_probability, out=tree.levels[-1].probability)
    return words, tree.factor()
