"""The shared-context transducer's merge phase: Bengio et al., sections 3.1 and 3.3."""

from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import inlined, kernel
from edgemix.transducer.divergence import similar_pairs, summarize
from edgemix.transducer.graph import (
    NEXT,
    NONE,
    SYMBOL,
    TARGET,
    Graph,
    child,
    link,
    probability,
    reachable_part,
    visits,
)


class Merging(NamedTuple):
    """When nodes merge, and how. The defaults did best on CoNLL-2000's training data."""

    threshold: float = 0.1  # on the divergence (5), in nats
    min_count: int = 50
    period: int = 1000
    depth_prior: float = 0.5  # the base of equation (7)
    pooled: bool = False  # Add the counts up, in place of equation (6).


class _Phase(NamedTuple):
    merged_into: Array  # for each node, itself or one that it was merged into
    changed: Array
    depths: Array
    seen: Array  # the last search that came by each node
    to_search: Array
    to_move: Array  # rows of a node, and an arc that it inherits


@inlined
def _representative(phase: _Phase, node: int) -> int:
    while phase.merged_into[node] != node:
        node = phase.merged_into[node]
    return node


@kernel
def _reaches(graph: Graph, phase: _Phase, start: int, goal: int) -> bool:
    search = phase.seen[0] = phase.seen[0] + 1  # No arc leads to the root, so its cell is free.
    phase.to_search[0], waiting = start, 1
    while waiting:
        waiting -= 1
        node = phase.to_search[waiting]
        if node == goal:
            return True
        arc = graph.first[node]
        while arc != NONE:
            target = _representative(phase, graph.arcs[arc, TARGET])
            if phase.seen[target] != search:
                phase.seen[target], phase.to_search[waiting] = search, target
                waiting += 1
            arc = graph.arcs[arc, NEXT]
    return False


@inlined
def _blend(graph: Graph, phase: _Phase, merging: Merging, a: int, b: int) -> None:
    """Give a the distribution (6) and both visit counts, as counts that can go on rising."""
    outputs = graph.counts.shape[1]
    share_a = 1 / (1 + merging.depth_prior ** float(phase.depths[b] - phase.depths[a]))  # (7)
    total = visits(graph, a) + visits(graph, b) + outputs / 2
    scale_a = share_a * total / (visits(graph, a) + outputs / 2)
    for output in range(outputs):
        if merging.pooled:
            graph.counts[a, output] += graph.counts[b, output]
        else:
            from_b = (1 - share_a) * total * probability(graph, b, output)
            graph.counts[a, output] = scale_a * (graph.counts[a, output] + 0.5) + from_b - 0.5


@kernel
def _join(graph: Graph, phase: _Phase, merging: Merging, a: int, b: int, waiting: int) -> int:
    """Merge b into a unless that would close a cycle, and queue b's arcs to move over."""
    if _reaches(graph, phase, a, b) or _reaches(graph, phase, b, a):
        return waiting
    _blend(graph, phase, merging, a, b)
    phase.merged_into[b] = a
    phase.changed[a] = phase.changed[b] = True
    phase.depths[a] = max(phase.depths[a], phase.depths[b])
    arc = graph.first[b]
    while arc != NONE:
        phase.to_move[waiting, 0], phase.to_move[waiting, 1] = a, arc
        waiting += 1
        arc = graph.arcs[arc, NEXT]
    return waiting


@kernel
def _merge_pairs(graph: Graph, phase: _Phase, merging: Merging, pairs: Array) -> None:
    for node in range(len(graph.first)):
        arc = graph.first[node]
        while arc != NONE:
            target = graph.arcs[arc, TARGET]
            phase.depths[target] = max(phase.depths[target], phase.depths[node] + 1)
            arc = graph.arcs[arc, NEXT]
    for index in range(len(pairs)):
        a, b = pairs[index, 0], pairs[index, 1]
        if phase.changed[a] or phase.changed[b]:
            continue  # Their divergence is out of date; the next phase measures it anew.
        waiting = _join(graph, phase, merging, int(a), int(b), 0)
        while waiting:
            waiting -= 1
            node, arc = _representative(phase, phase.to_move[waiting, 0]), phase.to_move[waiting, 1]
            incoming = _representative(phase, graph.arcs[arc, TARGET])
            present = child(graph, node, graph.arcs[arc, SYMBOL])
            if present != NONE:
                waiting = _join(
                    graph, phase, merging, _representative(phase, present), incoming, waiting
                )
            elif not _reaches(graph, phase, incoming, node):
                link(graph, node, arc)
    for arc in range(len(graph.arcs)):
        graph.arcs[arc, TARGET] = _representative(phase, graph.arcs[arc, TARGET])


def merge_phase(graph: Graph, merging: Merging) -> Graph:
    """Merge similar subgraphs, the most similar first. Returns a graph with no room to spare."""
    graph = reachable_part(graph)
    size = len(graph.first)
    # Merged counts add up to whole visits only to within rounding. The root merges with nothing.
    frequent = np.flatnonzero(graph.counts[1:].sum(axis=1) > merging.min_count - 0.5) + 1
    pairs, values = similar_pairs(graph, summarize(graph), frequent, merging.threshold)
    phase = _Phase(
        merged_into=np.arange(size),
        changed=np.zeros(size, np.bool_),
        depths=np.zeros(size, np.int64),
        seen=np.zeros(size, np.int64),
        to_search=np.zeros(size, np.int64),
        to_move=np.zeros((len(graph.arcs), 2), np.int64),
    )
    # Rounded, so that the last bit of a logarithm cannot reorder equal pairs on another machine.
    _merge_pairs(graph, phase, merging, pairs[np.argsort(values.round(9), kind="stable")])
    return reachable_part(graph)
