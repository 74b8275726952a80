"""Walking a context graph along a sequence, to learn or predict it as Bengio et al. do."""

from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import allocating_kernel, inlined
from edgemix.mixture.formulas.odds import mix, mix_and_update
from edgemix.transducer.graph import NODES, NONE, Graph, add_arc, child, probability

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
def _walk(graph: Graph, sequence: Sequence, position: int, grow: bool, path: Array) -> int:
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
        node = child(graph, path[depth], symbol)
        if node == NONE:
            if not grow or graph.used[NODES] == len(graph.first):
                return depth
            node = graph.used[NODES]
            graph.used[NODES] += 1
            add_arc(graph, path[depth], symbol, node)
        path[depth + 1] = node
    return len(sequence.steps)


@inlined
def _mixed(
    graph: Graph, mixture: Mixture, path: Array, depth: int, output: int, learn: bool
) -> float:
    """P(output) by Pereira and Singer's Lemma 1 up the path, or by its last node alone."""
    below = probability(graph, path[depth], output)
    odds, scale = mixture.odds, mixture.scale
    if len(odds) == 0:
        return below
    for level in range(depth - 1, -1, -1):
        own = probability(graph, path[level], output)
        at = path[level + mixture.on_edges]
        if learn:
            below, odds[at], scale[at] = mix_and_update(odds[at], scale[at], own, below)
        else:
            below = mix(odds[at], own, below)
    return below


@allocating_kernel
def learn(graph: Graph, mixture: Mixture, sequence: Sequence, start: int, stop: int) -> None:
    """Section 3.1: add each missing path while there is room, and count along it."""
    path = np.zeros(len(sequence.steps) + 1, np.int32)
    for position in range(start, stop):
        depth = _walk(graph, sequence, position, True, path)
        output = sequence.symbols[OUTPUT, position]
        _mixed(graph, mixture, path, depth, output, True)
        for node in path[: depth + 1]:
            graph.counts[node, output] += 1


@allocating_kernel
def deepest_nodes(graph: Graph, sequence: Sequence) -> Array:
    """Where each position's path ends."""
    path = np.zeros(len(sequence.steps) + 1, np.int32)
    nodes = np.empty(sequence.symbols.shape[1], np.int32)
    for position in range(len(nodes)):
        nodes[position] = path[_walk(graph, sequence, position, False, path)]
    return nodes


@allocating_kernel
def distributions(graph: Graph, mixture: Mixture, sequence: Sequence, decide: bool) -> Array:
    """Each position's distribution. `decide` writes its likeliest output for later paths."""
    path = np.zeros(len(sequence.steps) + 1, np.int32)
    out = np.empty((sequence.symbols.shape[1], graph.counts.shape[1]))
    for position in range(len(out)):
        depth = _walk(graph, sequence, position, False, path)
        best = 0
        for output in range(out.shape[1]):
            out[position, output] = _mixed(graph, mixture, path, depth, output, False)
            if out[position, output] > out[position, best]:
                best = output
        if decide:
            sequence.symbols[OUTPUT, position] = best
    return out
