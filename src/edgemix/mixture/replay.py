"""Replay: the online mixtures over a whole text, computed node by node and not token by token.

What a node predicts depends only on its own visits, in order, and on its parent's predictions
for them. So a node's visits are counted in one dense array, split by the next context word and
handed down; the mixtures are formed on the way back up. The result is exactly the online
algorithm's, with no hashing and no tree in memory.
"""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from edgemix.arrays import MAX_TOKENS, Array, blocks, read_only
from edgemix.errors import EdgemixError, require_choice, require_integer
from edgemix.jit import map_threads
from edgemix.mixture import replay_kernels as kernels
from edgemix.mixture.estimators import make_predictor
from edgemix.mixture.odds import ADAPTATIONS, PRUNINGS, prior_odds

_BATCH = 1 << 15  # visits handed down at once: few enough to stay in the cache


@dataclass(frozen=True)
class Settings:
    """One of the paper's mixtures, but for the kind of pruning."""

    depth: int
    estimator: str = "good-turing"
    escape: str = "interpolate"
    prior: float = 0.5


class Visits(NamedTuple):
    """The visits to some nodes of one depth, node after node, and what they predicted."""

    positions: Array
    words: Array
    bounds: Array
    predicted: Array


def _batches(bounds: Array) -> list[Array]:
    """Cut nodes into runs of about `_BATCH` visits, each given by its own bounds."""
    marks = np.searchsorted(bounds, np.arange(0, bounds[-1], _BATCH, dtype=bounds.dtype))
    cuts = np.unique(np.append(marks, len(bounds) - 1))
    return [bounds[first : last + 1] for first, last in pairwise(cuts)]


def _gathered(source: Array, order: Array) -> Array:
    out = np.empty(len(order), source.dtype)
    kernels.gather(read_only(source), order, out)
    return out


class Replay:
    """The mixtures over `tokens`, of which those from `test_start` on are test text."""

    def __init__(
        self,
        tokens: Array,
        alphabet: int,
        settings: Settings,
        *,
        test_start: int | None = None,
        adapt: str = "none",
        prunings: Sequence[str] = PRUNINGS,
    ) -> None:
        require_integer("depth", settings.depth, 0)
        require_choice("adaptation", adapt, ADAPTATIONS)
        for pruning in prunings:
            require_choice("pruning", pruning, PRUNINGS)
        if not 0 < len(tokens) <= MAX_TOKENS:
            raise EdgemixError(f"replay takes from 1 to {MAX_TOKENS:,} tokens, not {len(tokens):,}")
        if tokens.dtype != np.int32 or tokens.view(np.uint32).max() >= alphabet:
            raise EdgemixError(f"tokens must be int32 numbers from 0 to {alphabet - 1}")
        self.tokens = read_only(tokens)
        self.prunings = tuple(prunings)
        self.depth = settings.depth
        self.alphabet = alphabet
        self._predictor = make_predictor(settings.estimator, settings.escape, alphabet)
        self._prior = prior_odds(settings.prior)
        train_end = len(tokens) if test_start is None else test_start
        self._count_until = len(tokens) if adapt == "all" else train_end
        self._weigh_until = train_end if adapt == "none" else len(tokens)
        self._per_thread = threading.local()

    def run(self, threads: int = 1) -> dict[str, Array]:
        """Each mixture's probability for each token."""
        predicted = np.empty(len(self.tokens))
        for block, values in self.root_predictions():
            predicted[block] = values
        positions = np.arange(len(self.tokens), dtype=np.int32)
        mixed = self.below_root(positions, self.tokens, predicted, threads)
        if "node" in mixed:
            self.weigh_root(predicted, mixed["node"], 0, (self._prior, 0))
        return mixed

    def root_predictions(self) -> Iterator[tuple[slice, Array]]:
        """What the root predicts, a block of text at a time."""
        counts, totals = np.zeros(self.alphabet, np.int32), (0, 0, 0)
        uniform = np.full(_BATCH, 1 / self.alphabet)
        for block in blocks(len(self.tokens), _BATCH):
            words = self.tokens[block]
            predicted = np.empty(len(words))
            counted = self._count_until - block.start
            totals = kernels.predict_visits(
                self._predictor, words, uniform, counted, counts, totals, predicted
            )
            yield block, predicted

    def below_root(
        self, positions: Array, words: Array, predicted: Array, threads: int
    ) -> dict[str, Array]:
        """The mixtures at `positions`, which must hold all or none of each subtree's visits.

        The node-based one still lacks the root, whose single R spans all subtrees.
        """
        bounds = np.array([0, len(positions)], np.int32)
        return self._mix_children(Visits(positions, words, bounds, predicted), 0, threads)

    def weigh_root(
        self, predicted: Array, below: Array, start: int, odds: tuple[float, int] | None
    ) -> tuple[float, int]:
        """Finish the node-based mixture in place from position `start`, carrying the root's R."""
        weighed = self._weigh_until - start
        return kernels.weigh_visits(predicted, below, weighed, *(odds or (self._prior, 0)))

    def _mix_children(self, nodes: Visits, depth: int, threads: int = 1) -> dict[str, Array]:
        mixed = {pruning: nodes.predicted.copy() for pruning in self.prunings}
        if depth == self.depth:
            return mixed
        order, child_bounds = self._group(nodes, depth)

        def descend(bounds: Array) -> None:
            visits = order[bounds[0] : bounds[-1]]
            parent = _gathered(nodes.predicted, visits)
            children = self._predict(nodes, visits, bounds - bounds[0], parent)
            below = self._mix_children(children, depth + 1)
            # All that differs: R sits on the edge into a child, or on the child itself.
            for pruning, own in (("edge", parent), ("node", children.predicted)):
                if pruning in below:
                    self._weigh(own, below[pruning], children)
                    kernels.scatter(below[pruning], visits, mixed[pruning])

        map_threads(descend, sorted(_batches(child_bounds), key=lambda b: b[0] - b[-1]), threads)
        return mixed

    def _scratch(self) -> Array:
        if not hasattr(self._per_thread, "rows"):
            self._per_thread.rows = np.zeros((2, self.alphabet + 1), np.int32)
        rows: Array = self._per_thread.rows
        return rows

    def _group(self, nodes: Visits, depth: int) -> tuple[Array, Array]:
        order = np.empty(len(nodes.positions), np.int32)
        bounds = np.empty(len(order) + 1, np.int32)
        tally, symbols = self._scratch()
        children = kernels.group_by_context(
            self.tokens, nodes.positions, nodes.bounds, depth, tally, symbols, order, bounds
        )
        return order, bounds[: children + 1]

    def _predict(self, nodes: Visits, visits: Array, bounds: Array, parent: Array) -> Visits:
        positions, words = _gathered(nodes.positions, visits), _gathered(nodes.words, visits)
        predicted = np.empty(len(visits))
        counts = self._scratch()[0]
        kernels.predict_nodes(
            self._predictor, words, positions, bounds, parent, self._count_until, counts, predicted
        )
        return Visits(positions, words, bounds, predicted)

    def _weigh(self, own: Array, below: Array, runs: Visits) -> None:
        kernels.weigh_runs(own, below, runs.positions, runs.bounds, self._weigh_until, self._prior)
