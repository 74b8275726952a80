"""What one replay is to do: a text, a path of contexts, an estimator and some mixtures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import MAX_TOKENS, UNKNOWN, Array, read_only
from edgemix.base.errors import EdgemixError
from edgemix.mixture.replay import kernels
from edgemix.mixture.replay.functions import UserFunction
from edgemix.mixture.replay.predicting import Estimator
from edgemix.mixture.replay.steps import Step, look_back
from edgemix.mixture.replay.weighing import Weighting


class Children(NamedTuple):
    """The children of some nodes. `order` lists the nodes' visits, child after child."""

    symbols: Array
    bounds: Array
    order: Array

    def new_words(self, words: Array, alphabet: int) -> Array:
        """For each visit, whether its word is new at its child."""
        new = np.zeros(len(words), np.uint8)
        kernels.mark_new_words(words, self.order, self.bounds, np.zeros(alphabet, np.int32), new)
        return new


def children_of(
    contexts: Array, bounds: Array, symbols: Array, least: int, tally: Array
) -> Children:
    """`kernels.group_by_context`, with room for its results."""
    most = min(len(contexts), len(symbols) * len(tally)) + 1
    order, starts, own = (np.empty(length, np.int32) for length in (len(contexts), most, most))
    count = kernels.group_by_context(contexts, bounds, symbols, least, tally, order, starts, own)
    return Children(own[:count], starts[: count + 1], order)


class Paths:
    """A text, and the steps that give each of its tokens a path. Replays can share them."""

    def __init__(self, tokens: Array, alphabet: int, steps: Sequence[Step]) -> None:
        if not 0 < len(tokens) <= MAX_TOKENS:
            raise EdgemixError(f"replay takes from 1 to {MAX_TOKENS:,} tokens, not {len(tokens):,}")
        if tokens.dtype != np.int32 or tokens.view(np.uint32).max() >= alphabet:
            raise EdgemixError(f"tokens must be int32 numbers from 0 to {alphabet - 1}")
        self.tokens, self.alphabet, self.steps = read_only(tokens), alphabet, steps

    def symbols(self, positions: Array, depth: int) -> Array:
        """What the step from `depth` reads for the tokens at `positions`."""
        out = np.empty(len(positions), np.int32)
        look_back(self.tokens, positions, self.steps[depth], out)
        return out

    @cached_property
    def new_below_root(self) -> Array:
        """`Children.new_words` for the root. This takes a first pass over the text."""
        contexts = self.symbols(np.arange(len(self.tokens), dtype=np.int32), 0)
        root = np.array([0, len(contexts)], np.int32), np.array([UNKNOWN], np.int32)
        children = children_of(contexts, *root, 0, np.zeros(self.alphabet, np.int32))
        return children.new_words(self.tokens, self.alphabet)


# It is told of some nodes: their depth, a position that visits each, their visits, and by mixture
# and node the last ln R on the edge into the node or on the node itself.
Watcher = Callable[[int, Array, Array, Array], None]


@dataclass(frozen=True)
class Plan:
    """What is the same for every node of a replay."""

    paths: Paths
    estimator: Estimator
    function: UserFunction | None  # the user's, which `estimator` calls
    continuation: bool  # whether a node hands down what it predicts from continuation counts
    count_until: int  # Visits from this position on are not counted.
    weightings: Sequence[Weighting]
    watcher: Watcher | None = None
