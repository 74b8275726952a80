"""Forward-backward over an utterance's graph, or Viterbi's best path through it.

Each frame's forward values are scaled so that the best is 1. Going back needs no density again:
a state's posterior is shared out among the arcs into it, by what each brought going forward.
"""

import math
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import allocating_kernel, inlined
from edgemix.speech.hmm.gmm import (
    Densities,
    Gaussians,
    densities,
    log_density,
    log_overlap,
    new_shares,
)
from edgemix.speech.hmm.graphs import Graph, GraphBuilder
from edgemix.speech.hmm.hmm_set import HmmSet, tied_states

BEAM = 120.0  # nats below a frame's best state
WIDEST_BEAM = 600.0
_LEAST_POSTERIOR = 1e-4
_CELLS_A_FRAME, _MOST_CELLS = 1500, 40_000_000
_CELL = np.dtype(
    [("state", np.int32), ("frame", np.int32), ("forward", float), ("arriving", float)]
)


class PreparedHmms(NamedTuple):
    """A model, made ready for one pass over the data."""

    densities: Densities
    gaussians: Gaussians
    moves: Array  # each move's probability
    overlaps: Array  # ln Z for pairs of tied states, NaN until needed; empty for a geometric mean


class Posteriors(NamedTuple):
    """Where an utterance was: at each of `frames`, in one of its graph's `states`."""

    log_likelihood: float  # -inf if no path fits
    frames: Array
    states: Array
    weights: Array
    tied: Array  # by state of the graph and chain


def scorer(model: HmmSet, builder: GraphBuilder, normalised: bool = False) -> PreparedHmms:
    """`normalised` scores a product state as Wu et al. do, and not by the geometric mean."""
    size = (len(model.gaussians.bounds) - 1) * normalised
    overlaps = np.full((size, size), np.nan, np.float32)
    moves = builder.move_probabilities(model.transitions)
    return PreparedHmms(densities(model.gaussians), model.gaussians, moves, overlaps)


@inlined
def _output(model: PreparedHmms, a: int, b: int, sounded: bool, logs: Array) -> float:
    """ln p(frame | state), from its members' `logs`. Equation (4) needs only one constant more."""
    if b < 0:
        return logs[a]
    if len(model.overlaps) == 0 or not sounded:
        return (logs[a] + logs[b]) / 2
    if math.isnan(model.overlaps[a, b]):
        model.overlaps[a, b] = log_overlap(model.gaussians, a, b)
    return logs[a] + logs[b] - model.overlaps[a, b]


@allocating_kernel
def _forward(
    model: PreparedHmms,
    graph: Graph,
    tied: Array,
    moments: Array,
    beam: float,
    best_only: bool,
    shares: Array,
    cells: Array,
) -> tuple[float, float, int]:
    """Fill `cells`. Returns ln p of the frames, what arrives at the end, and the cells used."""
    size, frames = len(tied), len(moments)
    arriving, reached = np.zeros(size + 1), np.empty(size + 1, np.int32)
    outputs, logs = np.empty(size + 1), np.empty(len(model.densities.bounds))
    known_at = np.full(len(logs), -1, np.int32)
    count, used, total, least = 0, 0, 0.0, math.exp(-beam)
    for state in graph.starts:
        if graph.remaining[state] <= frames:
            arriving[state], reached[count] = 1.0, state
            count += 1
    for frame in range(frames):
        if count == 0 or used + count > len(cells):
            return -np.inf, 0.0, 0
        loudest, largest = -np.inf, 0.0
        for index in range(count):
            a, b = tied[reached[index], 0], tied[reached[index], 1]
            for member in (a, b):
                if member >= 0 and known_at[member] != frame:
                    logs[member] = log_density(model.densities, member, moments, frame, shares)
                    known_at[member] = frame
            outputs[index] = _output(model, a, b, moments[frame, 0] != 0, logs)
            loudest = max(loudest, outputs[index])
        for index in range(count):
            outputs[index] = arriving[reached[index]] * math.exp(outputs[index] - loudest)
            largest = max(largest, outputs[index])
        total += loudest + math.log(largest)
        first = used
        for index in range(count):
            state = reached[index]
            if outputs[index] / largest >= least:
                cell = cells[used]
                cell.state, cell.frame = state, frame
                cell.forward, cell.arriving = outputs[index] / largest, arriving[state]
                used += 1
            arriving[state] = 0
        count, left = 0, frames - frame - 1
        for index in range(first, used):
            cell = cells[index]
            for arc in range(graph.bounds[cell.state], graph.bounds[cell.state + 1]):
                target, brought = graph.targets[arc], cell.forward * model.moves[graph.moves[arc]]
                # Only what can still end in time goes on, so the beam never loses every path.
                if graph.remaining[target] <= left and (target < size or left == 0):
                    reached[count] = target
                    count += arriving[target] == 0
                    before = arriving[target]
                    arriving[target] = max(before, brought) if best_only else before + brought
    return (total + math.log(arriving[size]) if arriving[size] else -np.inf), arriving[size], used


@allocating_kernel
def _backward(
    moves: Array, graph: Graph, cells: Array, at_end: float, best_only: bool, counts: Array
) -> Array:
    """Each cell's posterior. Each move's is added to `counts`."""
    size, posteriors = len(graph.words), np.zeros(len(cells))
    later, arrived = np.zeros(size + 1), np.ones(size + 1)
    later[size], arrived[size] = 1.0, at_end
    stop = next_stop = len(cells)
    while stop > 0:
        start = stop - 1
        while start > 0 and cells[start - 1].frame == cells[start].frame:
            start -= 1
        for index in range(start, stop):
            cell = cells[index]
            for arc in range(graph.bounds[cell.state], graph.bounds[cell.state + 1]):
                target, move = graph.targets[arc], graph.moves[arc]
                if later[target] > 0:
                    share = cell.forward * moves[move] / arrived[target]
                    if best_only:
                        share = 1.0 if share == 1 else 0.0
                    posteriors[index] += share * later[target]
                    counts[move] += share * later[target]
                    later[target] *= 1 - share * best_only  # Of equal arcs, the first takes all.
        later[size] = 0
        for index in range(stop, next_stop):
            later[cells[index].state] = 0
        for index in range(start, stop):
            later[cells[index].state], arrived[cells[index].state] = (
                posteriors[index],
                cells[index].arriving,
            )
        stop, next_stop = start, stop
    return posteriors


def posteriors(
    model: HmmSet,
    ready: PreparedHmms,
    graph: Graph,
    moments: Array,
    *,
    best_only: bool = False,
    beam: float = BEAM,
    move_counts: Array | None = None,
) -> Posteriors:
    """Each state's posterior at each frame; with `best_only`, 1 along the likeliest path."""
    tied = tied_states(model.tying, graph.contexts)
    cells = np.empty(min(len(moments) * min(len(tied), _CELLS_A_FRAME), _MOST_CELLS), _CELL)
    total, at_end, used = _forward(
        ready, graph, tied, moments, beam, best_only, new_shares(), cells
    )
    counts = np.zeros(len(ready.moves)) if move_counts is None else move_counts
    weights = _backward(ready.moves, graph, cells[:used], at_end, best_only, counts)
    kept = np.flatnonzero(weights >= _LEAST_POSTERIOR)
    return Posteriors(total, cells["frame"][kept], cells["state"][kept], weights[kept], tied)
