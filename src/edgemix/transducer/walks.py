"""Walking a context graph along a sequence, to learn or predict it as Bengio et al. do."""

from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import allocating_kernel, inlined
from edgemix.mixture.formulas.estimators import add_half
from edgemix.mixture.formulas.odds import mix, mix_and_update
from edgemix.transducer.graph import (
    ARCS,
    NODES,
    NONE,
    TARGET,
    Graph,
    add_arc,
    arc_index,
    cell_of,
    probability,
    sort_arcs,
    visits,
)

INPUT, OUTPUT = range(2)
SOURCE, OFFSET = range(2)


class Sequence(NamedTuple):
    """Symbols, and the order in which a path reads them."""

    symbols: Array  # a row of INPUT and one of OUTPUT
    steps: Array  # rows of SOURCE and OFFSET
    inputs: int  # the size of the input alphabet. On arcs, outputs are numbered after it.


class Mixture(NamedTuple):
    """The odds of stopping at each node, or on the edge into it. Empty for a plain graph."""

    odds: Array
    scale: Array
    on_edges: bool


def new_mixture(nodes: int, on_edges: bool = False, odds: float = 1.0) -> Mixture:
    """Every R at its prior."""
    return Mixture(np.full(nodes, odds), np.zeros(nodes, np.int32), on_edges)


@inlined
def _walk(
    graph: Graph, index: Array, sequence: Sequence, position: int, grow: bool, path: Array
) -> int:
    """Fill `path` from the root down, and return the depth reached."""
    length = sequence.symbols.shape[1]
    for depth in range(len(sequence.steps)):
        place = position + sequence.steps[depth, OFFSET]
        source = sequence.steps[depth, SOURCE]
        if place < 0 and source == INPUT:
            return depth
        symbol = sequence.inputs + graph.counts.shape[1]  # for a place outside the sequence
        if 0 <= place < length:
            symbol = sequence.symbols[source, place] + sequence.inputs * (source == OUTPUT)
        cell = cell_of(graph, index, path[depth], symbol)
        if index[cell] == NONE:
            if not grow or graph.used[NODES] == len(graph.first):
                return depth
            index[cell] = graph.used[ARCS]
            add_arc(graph, path[depth], symbol, graph.used[NODES])
            graph.used[NODES] += 1
        path[depth + 1] = graph.arcs[index[cell], TARGET]
    return len(sequence.steps)


@inlined
def _weigh(graph: Graph, mixture: Mixture, path: Array, depth: int, output: int) -> None:
    """Move each R by Pereira and Singer's Lemma 1, up the path."""
    odds, scale, below = mixture.odds, mixture.scale, probability(graph, path[depth], output)
    for level in range(depth - 1, -1, -1):
        own, at = probability(graph, path[level], output), path[level + mixture.on_edges]
        below, odds[at], scale[at] = mix_and_update(odds[at], scale[at], own, below)


@allocating_kernel
def learn(graph: Graph, mixture: Mixture, sequence: Sequence, start: int, stop: int) -> None:
    """Section 3.1: add each missing path while there is room, and count along it."""
    path, index = np.zeros(len(sequence.steps) + 1, np.int32), arc_index(graph)
    for position in range(start, stop):
        depth = _walk(graph, index, sequence, position, True, path)
        output = sequence.symbols[OUTPUT, position]
        if len(mixture.odds):
            _weigh(graph, mixture, path, depth, output)
        for level in range(depth + 1):
            graph.counts[path[level], output] += 1
    sort_arcs(graph)


@allocating_kernel
def deepest_nodes(graph: Graph, sequence: Sequence) -> Array:
    """Where each position's path ends."""
    path, index = np.zeros(len(sequence.steps) + 1, np.int32), arc_index(graph)
    nodes = np.empty(sequence.symbols.shape[1], np.int32)
    for position in range(len(nodes)):
        nodes[position] = path[_walk(graph, index, sequence, position, False, path)]
    return nodes


@allocating_kernel
def distributions(
    graph: Graph, index: Array, mixture: Mixture, sequence: Sequence, decide: bool
) -> Array:
    """Each position's distribution. `decide` writes its likeliest output for later paths."""
    path, outputs = np.zeros(len(sequence.steps) + 1, np.int32), graph.counts.shape[1]
    out = np.empty((sequence.symbols.shape[1], outputs))
    for position in range(len(out)):
        depth, best = _walk(graph, index, sequence, position, False, path), 0
        for level in range(depth, -1 if len(mixture.odds) else depth - 1, -1):
            total = visits(graph, path[level])
            for output in range(outputs):
                own = add_half(graph.counts[path[level], output], total, outputs)
                if level < depth:
                    odds = mixture.odds[path[level + mixture.on_edges]]
                    own = mix(odds, own, out[position, output])
                out[position, output] = own
        for output in range(outputs):
            if out[position, output] > out[position, best]:
                best = output
        if decide:
            sequence.symbols[OUTPUT, position] = best
    return out
