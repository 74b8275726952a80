"""Replay below the root: count a node's visits, split them, recurse, and mix on the way up."""

import threading
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.mixture.replay import kernels, predicting, weighing
from edgemix.mixture.replay.plan import Plan, children_of

BATCH = 1 << 15  # visits handed down at once: few enough to stay in the cache


class Nodes(NamedTuple):
    """Some nodes of one depth, and their visits, node after node."""

    depth: int
    symbols: Array  # what the last step read, for each node
    bounds: Array
    positions: Array
    words: Array
    parent: Array  # what each visit's parent node predicted,
    lower: Array  # and what it handed down, which differs only under continuation counts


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

    def mix(self, nodes: Nodes, contexts: Array | None = None) -> Array:
        """By mixture and visit, what the nodes pass up. `contexts` is the next step, if known."""
        plan, own = self._plan, self._predict(nodes, predicting.EVERY)
        mixed = np.empty((len(plan.weightings), len(own)))
        mixed[:] = own
        is_leaf = nodes.depth == len(plan.paths.steps)
        if not is_leaf:
            self._mix_children(nodes, contexts, own, mixed)
        learned = np.full((len(mixed), len(nodes.symbols) if plan.watcher else 0), np.nan)
        for weighting, below, out in zip(plan.weightings, mixed, learned, strict=True):
            # Here the two mixtures differ: R sits on the edge into a node, or on the node itself.
            # The root's own R waits for `root.finish`.
            if weighting.pruning == "edge":
                rule, stopped = weighting.rule(nodes.depth - 1), nodes.parent
            elif weighting.pruning == "node" and not is_leaf:
                rule, stopped = weighting.rule(nodes.depth), own
            else:
                continue
            runs = (nodes.positions, nodes.bounds, weighting.weigh_until)
            weighing.weigh_runs(rule, stopped, below, *runs, fault := weighing.new_fault(), out)
            weighting.raise_fault(fault)
        if plan.watcher:
            firsts = nodes.positions[nodes.bounds[:-1]]
            plan.watcher(nodes.depth, firsts, np.diff(nodes.bounds), learned)
        return mixed

    def _predict(self, nodes: Nodes, adds: Array) -> Array:
        plan, counts, out = self._plan, self._counts(), np.empty(len(nodes.words))
        visits = (nodes.words, nodes.lower, adds, nodes.positions, nodes.bounds)
        predicting.predict_nodes(
            plan.estimator, nodes.depth, *visits, plan.count_until, counts, out
        )
        predicting.raise_fault(plan.function, plan.estimator, counts)
        return out

    def _mix_children(self, nodes: Nodes, contexts: Array | None, own: Array, mixed: Array) -> None:
        plan = self._plan
        if contexts is None:
            contexts = plan.paths.symbols(nodes.positions, nodes.depth)
        # All below a node with one visit would predict as that node does.
        least = 1 if plan.watcher else 2
        found = children_of(contexts, nodes.bounds, nodes.symbols, least, self._counts().of_word)
        if plan.continuation:
            lower = self._predict(nodes, found.new_words(nodes.words, plan.paths.alphabet))
        for first, last in batches(found.bounds):
            visits = found.order[found.bounds[first] : found.bounds[last]]
            columns = [_gathered(column, visits) for column in (nodes.positions, nodes.words, own)]
            columns.append(_gathered(lower, visits) if plan.continuation else columns[-1])
            bounds = found.bounds[first : last + 1] - found.bounds[first]
            children = Nodes(nodes.depth + 1, found.symbols[first:last], bounds, *columns)
            kernels.scatter(self.mix(children), visits, mixed)

    def _counts(self) -> predicting.Counts:
        if not hasattr(self._per_thread, "counts"):
            self._per_thread.counts = predicting.new_counts(self._plan.paths.alphabet)
        return self._per_thread.counts
