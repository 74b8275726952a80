"""The context graph: one root, no cycles, and an output distribution at each node.

Node 0 is the root, and every arc leads to a higher number. A node's arcs form a list, sorted by
symbol. A node may have an arc for each of many words, so walks find arcs through an `arc_index`.
"""

from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import allocating_kernel, inlined
from edgemix.base.storage import require, require_array, within
from edgemix.mixture.formulas.estimators import add_half

NONE = -1
SYMBOL, TARGET, NEXT = range(3)
NODES, ARCS = range(2)


class Graph(NamedTuple):
    """Flat arrays, which may have room to spare."""

    first: Array  # each node's first arc
    arcs: Array  # rows of SYMBOL, TARGET, NEXT
    counts: Array  # by node and output; after a merge they need not be whole or positive
    used: Array  # how many NODES and ARCS there are


def root_only(outputs: int) -> Graph:
    """A graph that has seen nothing."""
    first, arcs = np.array([NONE], np.int32), np.zeros((0, 3), np.int32)
    return Graph(first, arcs, np.zeros((1, outputs)), np.array([1, 0]))


def with_room(graph: Graph, spare: int) -> Graph:
    """A copy with room for exactly `spare` more nodes, each with the arc into it."""

    def padded(array: Array) -> Array:
        roomy = np.zeros((len(array) + spare, *array.shape[1:]), array.dtype)
        roomy[: len(array)] = array  # The rest takes no memory until it is written.
        return roomy

    first, arcs, counts, used = trimmed(graph)
    first = np.append(first, np.full(spare, NONE, np.int32))
    return Graph(first, padded(arcs), padded(counts), used.copy())


def trimmed(graph: Graph) -> Graph:
    """A view with no room to spare."""
    nodes, arcs = graph.used
    return Graph(graph.first[:nodes], graph.arcs[:arcs], graph.counts[:nodes], graph.used)


@inlined
def child(graph: Graph, node: int, symbol: int) -> int:
    """Where `symbol` leads from `node`, or `NONE`."""
    arc = graph.first[node]
    while arc != NONE and graph.arcs[arc, SYMBOL] < symbol:
        arc = graph.arcs[arc, NEXT]
    return graph.arcs[arc, TARGET] if arc != NONE and graph.arcs[arc, SYMBOL] == symbol else NONE


@inlined
def link(graph: Graph, node: int, arc: int) -> None:
    """Put `arc` into the list of `node`."""
    before, after = NONE, graph.first[node]
    while after != NONE and graph.arcs[after, SYMBOL] < graph.arcs[arc, SYMBOL]:
        before, after = after, graph.arcs[after, NEXT]
    graph.arcs[arc, NEXT] = after
    if before == NONE:
        graph.first[node] = arc
    else:
        graph.arcs[before, NEXT] = arc


@inlined
def add_arc(graph: Graph, node: int, symbol: int, target: int) -> None:
    """Lead from `node` to `target` by `symbol`. The lists need `sort_arcs` afterwards."""
    arc = graph.used[ARCS]
    graph.used[ARCS] += 1
    graph.arcs[arc, SYMBOL], graph.arcs[arc, TARGET] = symbol, target
    graph.arcs[arc, NEXT], graph.first[node] = graph.first[node], arc


@allocating_kernel
def sort_arcs(graph: Graph) -> None:
    """Sort all lists at once: deal their arcs into one list for each symbol, and deal them back."""
    first, arcs, most = graph.first, graph.arcs, 0
    for arc in range(graph.used[ARCS]):
        most = max(most, arcs[arc, SYMBOL])
    by_symbol, sources = np.full(most + 1, NONE, np.int32), np.empty(len(arcs), np.int32)
    for node in range(graph.used[NODES]):
        has_several = first[node] != NONE and arcs[first[node], NEXT] != NONE
        while has_several and first[node] != NONE:
            arc = first[node]
            first[node], sources[arc], own = arcs[arc, NEXT], node, arcs[arc, SYMBOL]
            arcs[arc, NEXT], by_symbol[own] = by_symbol[own], arc
    for symbol in range(most, -1, -1):
        while by_symbol[symbol] != NONE:
            arc = by_symbol[symbol]
            by_symbol[symbol] = arcs[arc, NEXT]
            arcs[arc, NEXT], first[sources[arc]] = first[sources[arc]], arc


@inlined
def cell_of(graph: Graph, index: Array, node: int, symbol: int) -> int:
    """The cell of an `arc_index` that holds an arc, or would."""
    cell, bits = np.int64(node), symbol
    while index[cell] != NONE and graph.arcs[index[cell], SYMBOL] != symbol:
        cell, bits = len(graph.first) + 2 * index[cell] + (bits & 1), bits >> 1
    return cell  # type: ignore[return-value]


@allocating_kernel
def arc_index(graph: Graph) -> Array:
    """Each node's arcs as a digital search tree: a cell for each node, then two for each arc."""
    index = np.full(len(graph.first) + 2 * len(graph.arcs), NONE, np.int32)
    for node in range(graph.used[NODES]):
        arc = graph.first[node]
        while arc != NONE:
            index[cell_of(graph, index, node, graph.arcs[arc, SYMBOL])] = arc
            arc = graph.arcs[arc, NEXT]
    return index


@inlined
def visits(graph: Graph, node: int) -> float:
    """How many observations a node has counted."""
    total = 0.0
    for output in range(graph.counts.shape[1]):
        total += graph.counts[node, output]
    return total


@inlined
def probability(graph: Graph, node: int, output: int) -> float:
    """A node's own prediction."""
    return add_half(graph.counts[node, output], visits(graph, node), graph.counts.shape[1])


@allocating_kernel
def reachable_part(graph: Graph) -> Graph:
    """What the root reaches, numbered so that arcs lead upward again. The rest is freed."""
    waiting = np.zeros(graph.used[NODES], np.int32)  # arcs into each node
    order = np.zeros(graph.used[NODES], np.int32)
    nodes = arcs = 0
    for step, ready in ((1, 1), (-1, 0)):  # Count the arcs in; then sort, by Kahn's method.
        done, nodes, arcs = 0, 1, 0
        while done < nodes:
            arc = graph.first[order[done]]
            while arc != NONE:
                target = graph.arcs[arc, TARGET]
                waiting[target] += step
                if waiting[target] == ready:
                    order[nodes] = target
                    nodes += 1
                arc = graph.arcs[arc, NEXT]
                arcs += 1
            done += 1
    number = np.empty_like(order)
    for node in range(nodes):
        number[order[node]] = node
    counts = np.empty((nodes, graph.counts.shape[1]))
    used = np.zeros_like(graph.used)
    used[NODES] = nodes
    part = Graph(np.full(nodes, NONE, np.int32), np.empty((arcs, 3), np.int32), counts, used)
    for node in range(nodes):
        for output in range(counts.shape[1]):
            counts[node, output] = graph.counts[order[node], output]
        arc = graph.first[order[node]]
        while arc != NONE:
            add_arc(part, node, graph.arcs[arc, SYMBOL], number[graph.arcs[arc, TARGET]])
            arc = graph.arcs[arc, NEXT]
    sort_arcs(part)
    return part


def arc_list(graph: Graph) -> list[tuple[int, int, int]]:
    """Each arc's source, symbol and target."""
    arcs, listed = graph.arcs.tolist(), []
    for node, arc in enumerate(graph.first[: graph.used[NODES]].tolist()):
        while arc != NONE:
            symbol, target, arc = arcs[arc]
            listed.append((node, symbol, target))
    return listed


def check_graph(graph: Graph, symbols: int, outputs: int) -> None:
    """Refuse a stored graph whose indices would lead the kernels astray, or round in a circle."""
    nodes, arcs = len(graph.first), graph.arcs
    require_array(graph.first, np.int32, (max(nodes, 1),), "nodes")
    require_array(arcs, np.int32, (None, 3), "arcs")
    require_array(graph.counts, np.float64, (nodes, max(outputs, 1)), "counts")
    require_array(graph.used, np.int64, (2,), "sizes")
    require(graph.used.tolist() == [nodes, len(arcs)], "sizes")
    require(within(graph.first, NONE, len(arcs)) and within(arcs[:, NEXT], NONE, len(arcs)), "arcs")
    require(within(arcs[:, TARGET], 1, nodes) and within(arcs[:, SYMBOL], 0, symbols), "arcs")
    followed = arcs[arcs[:, NEXT] != NONE]
    require((followed[:, SYMBOL] < arcs[followed[:, NEXT], SYMBOL]).all(), "arcs")
