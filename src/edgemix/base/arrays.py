"""The conventions of token arrays, which every model shares.

A text is one int32 array: each sentence's words, then `END`. A sentence's end is never a
context and its start is never predicted, so `END` doubles as `<s>` when read as a context.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

UNKNOWN = 0
END = 1
RESERVED_WORDS = ("<unk>", "</s>")
START_WORD = "<s>"
CAPITAL_UNKNOWN = "<UNK>"  # KenLM takes it for <unk>, and so must we.
MARKERS = (*RESERVED_WORDS, START_WORD, CAPITAL_UNKNOWN)

MAX_TOKENS = 2**31 - 2  # positions and counts are int32
MAX_ORDER = 33  # of an n-gram
MOST_CLASSES = 5000  # The counts of class pairs are a dense table.
BLOCK = 1 << 20  # tokens handled at once where a whole text need not be in memory


def blocks(length: int, size: int = BLOCK) -> Iterator[slice]:
    """Consecutive slices that cover `range(length)`."""
    for start in range(0, length, size):
        yield slice(start, min(start + size, length))


def sentence_bounds(tokens: Array) -> Array:
    """Where each sentence starts, and at last where the text ends."""
    ends = [np.flatnonzero(tokens[block] == END) + block.start + 1 for block in blocks(len(tokens))]
    return np.concatenate([np.zeros(1, np.int64), *ends])


def perplexity(probabilities: Array) -> float:
    """exp(mean -ln p)."""
    return float(np.exp(-np.log(probabilities).mean()))


def read_only(array: Array) -> Array:
    """A read-only view, so that one compiled kernel serves memory and mapped files alike."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
