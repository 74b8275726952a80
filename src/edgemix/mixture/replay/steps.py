"""The steps of a path: which earlier word each one reads, and what it keeps of that word."""

from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import inlined, kernel

_AHEAD = 32
_THE_WORD = np.empty(0, np.int32)


class Step(NamedTuple):
    """A distance and a table over the alphabet. So a step cannot look ahead."""

    back: int
    nearest: int  # Words from here to `back` were read by no earlier step.
    table: Array  # each word's symbol, or nothing for the word itself


def step_after(earlier: list[Step], back: int, labels: Array | None = None) -> Step:
    """The step to the word `back` places before, or to its entry in `labels`."""
    nearest = max((step.back for step in earlier), default=0) + 1
    if labels is None:
        return Step(back, nearest, _THE_WORD)
    # Paths end at the symbol END, so it must stand for a sentence's start and for nothing else.
    numbers = np.unique(np.delete(labels, END), return_inverse=True)[1]
    return Step(back, nearest, np.insert(numbers + (numbers >= END), END, END).astype(np.int32))


@inlined
def symbol_at(tokens: Array, position: int, step: Step) -> int:
    """What a step reads for the token at `position`: END at or past its sentence's start."""
    if position < step.back:
        return END
    for skipped in range(step.nearest, step.back):
        if tokens[np.uint32(position - skipped)] == END:
            return END
    word = tokens[np.uint32(position - step.back)]
    return step.table[np.uint32(word)] if len(step.table) else word


@kernel
def look_back(tokens: Array, positions: Array, step: Step, out: Array) -> None:
    """`symbol_at` for each position."""
    for index in range(len(positions)):
        prefetch(tokens, positions[min(index + _AHEAD, len(positions) - 1)] - step.back)
        out[index] = symbol_at(tokens, positions[index], step)
