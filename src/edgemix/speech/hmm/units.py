"""The units that have an HMM: silence, the phones, and long units, which stand for several."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.counting import offsets

SILENCE = 0
STAY, NEXT, SKIP = range(3)  # moves, by how many states they go on
INNER, FIRST, LAST, ALONE = range(4)  # a phone's place in its word
STATE, LEFT, RIGHT, PLACE = range(4)  # A context is a row of these.
Pronunciation = tuple[int, ...]
_FIRST_TRANSITIONS = (0.7, 0.25, 0.05)


@dataclass
class Units:
    """Units are numbered: silence, the other phones, and then the long units.

    Their states are numbered through, unit after unit. Neighbours see a long unit as its phones.
    """

    phones: Sequence[str]
    phone_states: Sequence[int]
    skips: bool = False  # whether a move may pass over one state, within a unit
    long: Sequence[Pronunciation] = ()

    def __post_init__(self) -> None:
        self.long = [tuple(parts) for parts in self.long]
        self.parts = [*((phone,) for phone in range(len(self.phones))), *self.long]
        self.long_unit = {parts: len(self.phones) + n for n, parts in enumerate(self.long)}
        sizes = [sum(self.phone_states[phone] for phone in parts) for parts in self.parts]
        self.bounds: list[int] = offsets(np.array(sizes)).tolist()

    @classmethod
    def of(cls, phones: Sequence[str]) -> "Units":
        """Three states for each phone, as for silence."""
        return cls(phones, [3] * len(phones))

    def states(self, unit: int) -> range:
        """A unit's states."""
        return range(self.bounds[unit], self.bounds[unit + 1])

    def moves(self, unit: int) -> list[tuple[int, int]]:
        """Each state's number within a unit, with each move that it allows."""
        size = len(self.states(unit))
        skipping = range(size - 2) if self.skips and unit != SILENCE else ()
        return [
            (at, move)
            for at in range(size)
            for move in (STAY, NEXT, SKIP)
            if move != SKIP or at in skipping
        ]

    def first_transitions(self) -> Array:
        """Each state's probability of each move, before any training."""
        table = np.zeros((self.bounds[-1], 3))
        for unit, first in enumerate(self.bounds[:-1]):
            for at, move in self.moves(unit):
                table[first + at, move] = _FIRST_TRANSITIONS[move]
        return table / table.sum(axis=1, keepdims=True)

    def contexts(
        self, chain: Sequence[int], left: int, right: int
    ) -> list[tuple[int, int, int, int]]:
        """The context of each state of a word, which is a `chain` of units between two phones."""
        lefts = [left, *(self.parts[unit][-1] for unit in chain)]
        rights = [*(self.parts[unit][0] for unit in chain[1:]), right]
        return [
            (state, lefts[at], rights[at], FIRST * (at == 0) + LAST * (at == len(chain) - 1))
            for at, unit in enumerate(chain)
            for state in self.states(unit)
        ]
