"""Replay below the root: count a node's visits, split them, recurse, and mix on the way up."""

import threading
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.mixture.formulas.estimators import Predictor
from edgemix.mixture.replay import kernels

Piece = dict[str, Array]  # for each kind of pruning, its probability for each of some tokens
BATCH = 1 << 15  # visits handed down at once: few enough to stay in the cache


class Plan(NamedTuple):
    """What is the same for every node of a run."""

    tokens: Array
    depth: int
    predictor: Predictor
    prior_odds: float
    prunings: tuple[str, ...]
    count_until: int  # Visits from this position on are not counted,
    weigh_until: int  # and from this one on they move no odds.


class Nodes(NamedTuple):
    """Some nodes of one depth, and their visits, node after node."""

    depth: int
    symbols: Array  # each node's earliest context word
    bounds: Array
    positions: Array
    words: Array
    parent: Array  # what each visit's parent node predicted


def batches(bounds: Array) -> list[tuple[int, int]]:
    """Cut nodes into ranges that have about `BATCH` visits."""
    marks = np.searchsorted(bounds, np.arange(0, bounds[-1], BATCH, dtype=bounds.dtype))
    return list(pairwise(sorted({*marks.tolist(), len(bounds) - 1})))


def _gathered(source: Array, order: Array) -> Array:
    out = np.empty(len(order), source.dtype)
    kernels.gather(source, order, out)
    return out


class Subtrees:
    """Runs subtrees, on any number of threads at once."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._per_thread = threading.local()

    def mix(self, nodes: Nodes, contexts: Array | None = None, spare: Array | None = None) -> Piece:
        """What each mixture passes up to the nodes' parents.

        A caller may have at hand each visit's next context word, and `spare` room for a float each.
        """
        plan, positions, bounds = self._plan, nodes.positions, nodes.bounds
        own = np.empty(len(positions)) if spare is None else spare
        visits = (nodes.words, positions, bounds, nodes.parent)
        predictor = plan.predictor._replace(depth=nodes.depth)
        kernels.predict_nodes(predictor, *visits, plan.count_until, self._scratch(), own)
        mixed = {pruning: own.copy() for pruning in plan.prunings}
        is_leaf = nodes.depth == plan.depth
        if not is_leaf:
            self._mix_children(nodes, contexts, own, mixed)
        # All that differs: R sits on the edge into a node, or on the node itself.
        runs = (positions, bounds, plan.weigh_until, plan.prior_odds)
        if "edge" in mixed:
            kernels.weigh_runs(nodes.parent, mixed["edge"], *runs)
        if "node" in mixed and not is_leaf:
            kernels.weigh_runs(own, mixed["node"], *runs)
        return mixed

    def _mix_children(self, nodes: Nodes, contexts: Array | None, own: Array, mixed: Piece) -> None:
        size = len(own)
        if contexts is None:
            contexts = np.empty(size, np.int32)
            kernels.look_back(self._plan.tokens, nodes.positions, nodes.depth + 1, contexts)
        most = min(size, len(nodes.symbols) * self._plan.predictor.alphabet) + 1
        order, bounds, symbols = (np.empty(length, np.int32) for length in (size, most, most))
        count = kernels.group_by_context(
            contexts, nodes.bounds, nodes.symbols, self._scratch(), order, bounds, symbols
        )
        for first, last in batches(bounds[: count + 1]):
            visits = order[bounds[first] : bounds[last]]
            children = Nodes(
                nodes.depth + 1,
                symbols[first:last],
                bounds[first : last + 1] - bounds[first],
                *(_gathered(column, visits) for column in (nodes.positions, nodes.words, own)),
            )
            for pruning, values in self.mix(children).items():
                kernels.scatter(values, visits, mixed[pruning])

    def _scratch(self) -> Array:
        if not hasattr(self._per_thread, "zeros"):
            self._per_thread.zeros = np.zeros(self._plan.predictor.alphabet, np.int32)
        return self._per_thread.zeros
