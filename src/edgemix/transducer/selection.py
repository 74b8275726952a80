"""Cost-complexity pruning to a node budget: grow the whole tree, then keep its most useful nodes.

For a cost per node, dynamic programming finds the edge-based pruning with the least training
errors plus costs. Bisection finds the cost that meets the budget. Merging comes on top: leaves
that decide alike become one node, so that another leaf costs an arc and no node.
"""

from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import allocating_kernel, inlined
from edgemix.transducer.graph import (
    NEXT,
    NODES,
    NONE,
    SYMBOL,
    TARGET,
    Graph,
    add_arc,
    reachable_part,
    sort_arcs,
)
from edgemix.transducer.walks import OUTPUT, Sequence, deepest_nodes

_BISECTIONS = 40


class _Candidates(NamedTuple):
    """The nodes that could save more than the penalty, parents first."""

    parent: Array
    symbol: Array
    errors: Array  # by node and decision


@allocating_kernel
def _candidates(tree: Graph, errors: Array, penalty: float) -> tuple[Array, Array, Array]:
    nodes, parent, symbol = np.zeros((3, tree.used[NODES]), np.int64)
    done, found = 0, 1
    while done < found:
        arc = tree.first[nodes[done]] if errors[nodes[done]].min() > penalty else NONE
        while arc != NONE:
            target = tree.arcs[arc, TARGET]
            if errors[target].max() > penalty:
                nodes[found], parent[found], symbol[found] = target, done, tree.arcs[arc, SYMBOL]
                found += 1
            arc = tree.arcs[arc, NEXT]
        done += 1
    return nodes[:found], parent[:found], symbol[:found]


@inlined
def _cheapest(costs: Array, row: int, columns: Array) -> tuple[float, int]:
    cost, best = np.inf, NONE
    for index in range(len(columns)):
        if costs[row, columns[index]] < cost:
            cost, best = costs[row, columns[index]], index
    return cost, best


@allocating_kernel
def _prune(tree: _Candidates, leaves: Array, penalty: float, node_cost: float) -> Graph:
    """The best pruning at `node_cost`, as a graph whose last nodes are the shared `leaves`."""
    size, outputs = tree.errors.shape
    decisions = np.arange(outputs)
    costs = tree.errors.copy()  # of a node's subtree, for each decision that the node might take
    for node in range(size - 1, 0, -1):
        own = node_cost + _cheapest(costs, node, decisions)[0]
        kept = penalty + min(own, _cheapest(tree.errors, node, leaves)[0])
        for decision in range(outputs):
            costs[tree.parent[node], decision] += min(kept - tree.errors[node, decision], 0)

    number, leaf = np.full(size, NONE), np.full(size, NONE)
    number[0], nodes, arcs = 0, 1, 0
    for node in range(1, size):
        if number[tree.parent[node]] != NONE:
            cut = tree.errors[node, _cheapest(costs, tree.parent[node], decisions)[1]]
            shared, which = _cheapest(tree.errors, node, leaves)
            own = node_cost + _cheapest(costs, node, decisions)[0]
            if penalty + min(own, shared) < cut:
                arcs += 1
                if own < shared:
                    number[node] = nodes
                    nodes += 1
                else:
                    leaf[node] = which
    total = nodes + len(leaves)
    used = np.zeros(2, np.int64)
    used[NODES] = total
    first = np.full(total, NONE, np.int32)
    graph = Graph(first, np.empty((arcs, 3), np.int32), np.zeros((total, outputs)), used)
    for node in range(1, size):
        target = number[node] if leaf[node] == NONE else nodes + leaf[node]
        if target != NONE:
            add_arc(graph, number[tree.parent[node]], tree.symbol[node], target)
    sort_arcs(graph)
    return graph


def select(
    tree: Graph, sequence: Sequence, budget: int, penalty: float, shared_leaves: bool
) -> Graph:
    """The best graph of at most `budget` nodes. An arc must save `penalty` training errors."""
    errors = tree.counts.sum(axis=1, keepdims=True) - tree.counts
    nodes, parent, symbol = _candidates(tree, errors, penalty)
    candidates = _Candidates(parent, symbol, errors[nodes])
    leaves = np.argsort(errors[0], kind="stable")[: budget // 2 * shared_leaves]

    low, high = 0.0, float(sequence.symbols.shape[1])
    for _ in range(_BISECTIONS):
        node_cost = (low + high) / 2
        fits = _prune(candidates, leaves, penalty, node_cost).used[NODES] <= budget
        low, high = (low, node_cost) if fits else (node_cost, high)
    graph = reachable_part(_prune(candidates, leaves, penalty, high))
    # A node predicts only where a path ends at it, so only those observations count.
    np.add.at(graph.counts, (deepest_nodes(graph, sequence), sequence.symbols[OUTPUT]), 1)
    return graph
