"""How unlike two subgraphs are: Bengio et al., equations (3) to (5).

Equation (4) sums over the strings that lead from a to its leaves. Strings that b can follow too
are walked as pairs of nodes, with a memo. Where b can follow no further it stays put, and the
sum over the rest of a has a closed form in the mean ln P of a's leaves.
"""

import math
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import allocating_kernel, inlined, kernel
from edgemix.transducer.graph import NEXT, NONE, SYMBOL, TARGET, Graph, probability, visits

_FRAME = np.dtype(
    [(name, np.int32) for name in ("a", "b", "arc_a", "arc_b")]
    + [(name, np.float64) for name in ("total", "limit", "share")]
)
_MEMO = np.dtype([("a", np.int32), ("b", np.int32), ("total", np.float64), ("limit", np.float64)])
_MOST_MEMO_SLOTS = 1 << 18


class Summary(NamedTuple):
    """What every comparison on one graph needs."""

    probabilities: Array
    negative_entropy: Array
    leaf_logs: Array  # the mean ln P(y) of the leaves below, weighted by P(s | node)
    shares: Array  # for each arc, the probability of following it
    memo: Array  # A slot is overwritten on a clash, which costs only time.
    stack: Array


@kernel
def _summarize(graph: Graph, summary: Summary) -> None:
    outputs = graph.counts.shape[1]
    for node in range(len(graph.first) - 1, -1, -1):
        for output in range(outputs):
            p = summary.probabilities[node, output] = probability(graph, node, output)
            summary.negative_entropy[node] += p * math.log(p)
            if graph.first[node] == NONE:
                summary.leaf_logs[node, output] = math.log(p)
        total, arc = 0.0, graph.first[node]
        while arc != NONE:
            total += visits(graph, graph.arcs[arc, TARGET])
            arc = graph.arcs[arc, NEXT]
        arc = graph.first[node]
        while arc != NONE:
            target = graph.arcs[arc, TARGET]
            share = summary.shares[arc] = visits(graph, target) / total
            for output in range(outputs):
                summary.leaf_logs[node, output] += share * summary.leaf_logs[target, output]
            arc = graph.arcs[arc, NEXT]


def summarize(graph: Graph) -> Summary:
    """Prepare to compare the subgraphs of a graph that has no room to spare."""
    nodes, shape = len(graph.first), graph.counts.shape
    memo = np.zeros(min(1 << (nodes**2).bit_length(), _MOST_MEMO_SLOTS), _MEMO)
    sums = (np.zeros(nodes), np.zeros(shape), np.zeros(len(graph.arcs)))
    summary = Summary(np.zeros(shape), *sums, memo, np.zeros(nodes, _FRAME))
    _summarize(graph, summary)
    return summary


@inlined
def _divergence_from_node(summary: Summary, a: int, b: int) -> float:
    """Equation (4) where a or b is at its end: equation (3), averaged over a's leaves."""
    total = summary.negative_entropy[b]
    for output in range(summary.probabilities.shape[1]):
        total -= summary.probabilities[b, output] * summary.leaf_logs[a, output]
    return max(total, 0.0)


@inlined
def _slot(summary: Summary, a: int, b: int) -> int:
    return ((a * len(summary.stack) + b) * 2654435761 >> 8) & (len(summary.memo) - 1)


@inlined
def _without_walking(graph: Graph, summary: Summary, a: int, b: int, limit: float) -> float:
    """Equation (4) if it takes no walk, or else -1."""
    if a == b:
        return 0.0
    if graph.first[a] == NONE or graph.first[b] == NONE:
        return _divergence_from_node(summary, a, b)
    memo = summary.memo[_slot(summary, a, b)]
    if memo.a == a and memo.b == b and (memo.total < memo.limit or memo.total >= limit):
        return memo.total
    return -1.0


@inlined
def _push(graph: Graph, stack: Array, top: int, a: int, b: int, limit: float) -> None:
    frame = stack[top]
    frame.a, frame.b, frame.arc_a, frame.arc_b = a, b, graph.first[a], graph.first[b]
    frame.total, frame.limit = 0.0, limit


@inlined
def _divergence(graph: Graph, summary: Summary, a: int, b: int, limit: float) -> float:
    """Equation (4): the sum over strings s of P(s | a) times the KL divergence (3) where s leads.

    No term is negative, so the walk stops once the sum has reached `limit`.
    """
    value = _without_walking(graph, summary, a, b, limit)
    if value >= 0:
        return value
    stack, arcs, top = summary.stack, graph.arcs, 0
    _push(graph, stack, top, a, b, limit)
    while True:
        frame = stack[top]
        if frame.arc_a == NONE or frame.total >= frame.limit:
            memo = summary.memo[_slot(summary, frame.a, frame.b)]
            memo.a, memo.b, memo.total, memo.limit = frame.a, frame.b, frame.total, frame.limit
            if top == 0:
                return frame.total
            top -= 1
            stack[top].total += stack[top].share * frame.total
            continue
        symbol, below_a = arcs[frame.arc_a, SYMBOL], arcs[frame.arc_a, TARGET]
        frame.share = summary.shares[frame.arc_a]
        frame.arc_a = arcs[frame.arc_a, NEXT]
        while frame.arc_b != NONE and arcs[frame.arc_b, SYMBOL] < symbol:
            frame.arc_b = arcs[frame.arc_b, NEXT]
        if frame.arc_b == NONE or arcs[frame.arc_b, SYMBOL] != symbol:
            frame.total += frame.share * _divergence_from_node(summary, below_a, frame.b)
            continue
        below_b = arcs[frame.arc_b, TARGET]
        # A little over, so that rounding never lets a walk that was cut short pass as whole.
        rest = (frame.limit - frame.total) / frame.share * (1 + 1e-9)
        value = _without_walking(graph, summary, below_a, below_b, rest)
        if value >= 0:
            frame.total += frame.share * value
        else:
            top += 1
            _push(graph, stack, top, below_a, below_b, rest)


@allocating_kernel
def similar_pairs(
    graph: Graph, summary: Summary, nodes: Array, threshold: float
) -> tuple[Array, Array]:
    """The pairs of `nodes` whose divergence (5) is under `threshold`, and their divergences."""
    pairs, values, found = np.empty((64, 2), np.int32), np.empty(64), 0
    for index in range(len(nodes)):
        for other in range(index + 1, len(nodes)):
            a, b, total = nodes[index], nodes[other], 0.0
            for _ in range(2):
                if total < threshold:
                    total += _divergence(graph, summary, a, b, threshold - total)
                a, b = b, a
            if total < threshold:
                if found == len(values):
                    pairs, values = np.concatenate((pairs, pairs)), np.concatenate((values, values))
                pairs[found, 0], pairs[found, 1], values[found] = a, b, total
                found += 1
    return pairs[:found], values[:found]
