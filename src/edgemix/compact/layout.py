"""Where everything lies in a compact model's bits. docs/compact.md describes the layout.

A file stores only sizes, and every position is worked out from them here. So no damage to the
bits can move a table, and all of this module is part of the file format.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from edgemix.base.arrays import MAX_TOKENS, Array
from edgemix.base.storage import require

VERSION = 1
STEP = 0.009  # nats between the values that a back-off weight or a root's probability can take
ROOT_BITS = 12
# Symbols are ranked by frequency, and each range of ranks has a table of its own. Common symbols
# then make dense keys, which take fewer bits.
GROUP_STARTS = (0, 8, 64, 512, 4096, 32768)
GROUPS = len(GROUP_STARTS)
MAX_LEVELS, MAX_VALUE_BITS = 64, 16
_MAX_FIELD_BITS = 56  # Eight bytes hold so many bits, wherever in the first byte they start.
_PADDING = 8

# The plan is an array of rows. The first has the model's sizes, and then each member has one.
COLUMNS = 10
MEMBERS, ALPHABET, DEPTH, LONGEST_PATH = range(4)
CODES, CODE_BITS, CLASS_BITS, CLASSES, CLASS_FACTOR, WORD_FACTOR = range(6)
# A factor's row is followed by its levels' rows, and each of those by the rows of its tables:
# `GROUPS` of contexts, and as many of entries.
ROOTS, LEVELS = range(2)
BACK, BY_CLASS, LEAST_BACKOFF, CODEBOOK = range(4)
SIZE, FIRST, START, SPAN, BUCKETS, LOW_BITS, DIRECTORY, INDEX_BITS, RECORDS, RECORD_BITS = range(10)
CONTEXTS, ENTRIES, LEVEL_ROWS = 1, 1 + GROUPS, 1 + 2 * GROUPS


class LevelShape(NamedTuple):
    """The contexts that one more step of a path leads to, and their entries."""

    back: int  # how many words back the step looks,
    by_class: int  # and 1 if it asks for that word's class, or 0 if for its rank in the class
    contexts: Sequence[int]  # how many each group has
    entries: Sequence[int]
    least_backoff: int  # in `STEP`s
    backoff_bits: int
    value_bits: int


class MemberShape(NamedTuple):
    """P(class | history) times P(word | class, history). A model of words alone has one class."""

    weight: float
    share: float  # of its P(<unk>), for each word that it takes for <unk>
    classes: int
    largest: int  # how many words the largest class has
    class_levels: Sequence[LevelShape]
    word_levels: Sequence[LevelShape]


class Layout(NamedTuple):
    """The rows, and how long the stored arrays must be."""

    rows: Array
    bytes: int
    values: int


def _bits_for(choices: int) -> int:
    return (choices - 1).bit_length()


class _Planner:
    def __init__(self, members: int) -> None:
        self.rows: list[Sequence[int]] = [()] * (1 + members)
        self.bits, self.values = 0, 2 * members  # Each member's ln weight and ln share come first.

    def take(self, fields: int, width: int) -> int:
        require(width <= _MAX_FIELD_BITS, "sizes")
        start, self.bits = self.bits, self.bits + fields * width
        return start

    def tables(
        self, sizes: Sequence[int], parents: int, symbols: int, value_bits: int
    ) -> Iterator[Sequence[int]]:
        """A key's high bits choose a bucket, and its low bits stand in a sorted record."""
        first = 0
        for size, start, stop in zip(
            sizes, GROUP_STARTS, (*GROUP_STARTS[1:], symbols), strict=True
        ):
            span, index_bits = max(min(stop, symbols) - start, 0), size.bit_length()
            keys = parents * span
            require(size <= keys, "sizes")
            low_bits = (keys * index_bits // (3 * size)).bit_length() if size else 0
            buckets = ((keys - 1) >> low_bits) + 1 if size else 0
            directory = self.take(buckets + 1, index_bits)
            records = self.take(size, low_bits + value_bits), low_bits + value_bits
            yield size, first, start, span, buckets, low_bits, directory, index_bits, *records
            first += size

    def factor(self, member: MemberShape, for_words: bool, alphabet: int) -> int:
        levels = member.word_levels if for_words else member.class_levels
        parents, symbols = (member.classes, member.largest) if for_words else (1, member.classes)
        row = len(self.rows)
        roots = self.take(alphabet if for_words else member.classes, ROOT_BITS)
        self.rows.append((roots, len(levels)))
        for level in levels:
            self.rows.append((level.back, level.by_class, level.least_backoff, self.values))
            self.values += 1 << level.value_bits
            answers = member.classes if level.by_class else member.largest
            self.rows += self.tables(level.contexts, parents, answers, level.backoff_bits)
            parents = sum(level.contexts)
            self.rows += self.tables(level.entries, parents, symbols, level.value_bits)
        return row


def plan(members: Sequence[MemberShape], alphabet: int) -> Layout:
    """Lay the members out one after another."""
    planner = _Planner(len(members))
    paths = [path for own in members for path in (own.class_levels, own.word_levels)]
    depth = max((path[-1].back for path in paths if path), default=0)
    planner.rows[0] = len(members), alphabet, depth, max(map(len, paths))
    for row, member in enumerate(members, 1):
        class_bits = _bits_for(member.classes)
        code_bits = class_bits + _bits_for(member.largest)
        codes = planner.take(alphabet, code_bits)
        factors = [planner.factor(member, for_words, alphabet) for for_words in (False, True)]
        planner.rows[row] = codes, code_bits, class_bits, member.classes, *factors
    rows = np.array([(*row, *[0] * (COLUMNS - len(row))) for row in planner.rows], np.int64)
    return Layout(rows, -(-planner.bits // 8) + _PADDING, planner.values)


def _is_between(low: int, high: int, *numbers: object) -> bool:
    return all(type(number) is int and low <= number <= high for number in numbers)


def _checked_levels(stored: Any) -> list[LevelShape]:
    levels, back = [LevelShape(*level) for level in stored], 0
    require(len(levels) <= MAX_LEVELS, "path")
    for level in levels:
        require(_is_between(max(back, 1), back + 1, level.back), "path")
        require(_is_between(0, 1, level.by_class), "path")
        for sizes in (level.contexts, level.entries):
            require(_is_between(0, MAX_TOKENS, *sizes, sum(sizes)), "sizes")
        require(_is_between(0, MAX_VALUE_BITS, level.backoff_bits, level.value_bits), "sizes")
        require(
            _is_between(-(1 << MAX_VALUE_BITS), 1 << MAX_VALUE_BITS, level.least_backoff), "sizes"
        )
        back = level.back
    return levels


def checked_shapes(stored: Any, alphabet: int) -> list[MemberShape]:
    """From a file's JSON."""
    members = []
    for weight, share, classes, largest, *factors in stored:
        require(0 < weight <= 1 and 0 < share <= 1, "weights")
        require(_is_between(1, alphabet, classes, largest), "classes")
        members.append(MemberShape(weight, share, classes, largest, *map(_checked_levels, factors)))
    require(math.isclose(sum(member.weight for member in members), 1), "weights")
    return members
