"""Forward-backward over an utterance's graph, or Viterbi's best path through it.

Each frame's forward probabilities are scaled so that the best is 1. The backward pass needs no
output density: it divides a state's posterior among the arcs into it, in proportion to the
forward probability that came along each. The posteriors are Wu et al.'s equation (1).
"""

import math
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import allocating_kernel, inlined
from edgemix.speech.features.diarisation import LONG_FRAMES
from edgemix.speech.hmm.gmm import (
    Densities,
    Gaussians,
    densities,
    log_density,
    log_overlap,
    new_responsibilities,
)
from edgemix.speech.hmm.graphs import Graph, GraphBuilder
from edgemix.speech.hmm.hmm_set import HmmSet, tied_states

BEAM = 120.0  # nats below a frame's best state
WIDEST_BEAM, _NARROWEST_BEAM = 600.0, 10.0
_MIN_POSTERIOR = 1e-4
_CELLS_A_FRAME, _MAX_CELLS = 1500, 40_000_000
_CELL = np.dtype(
    [("state", np.int32), ("frame", np.int32), ("forward", float), ("incoming", float)]
)


class PreparedHmms(NamedTuple):
    """A model, made ready for one pass over the data."""

    densities: Densities
    gaussians: Gaussians
    moves: Array  # each move's probability
    overlaps: Array  # ln Z for pairs of tied states, NaN until needed; empty for a geometric mean


class Posteriors(NamedTuple):
    """State occupancies: at `frames[i]`, the graph's `states[i]` has posterior `weights[i]`."""

    log_likelihood: float  # -inf if no path fits
    frames: Array
    states: Array
    weights: Array
    tied: Array  # by state of the graph and chain


def prepare_hmms(model: HmmSet, builder: GraphBuilder, normalised: bool = False) -> PreparedHmms:
    """Prepare a pass. `normalised` scores product states as Wu et al. do, not by geometric mean."""
    size = (len(model.gaussians.bounds) - 1) * normalised
    overlaps = np.full((size, size), np.nan, np.float32)
    moves = builder.move_probabilities(model.transitions)
    return PreparedHmms(densities(model.gaussians), model.gaussians, moves, overlaps)


@inlined
def _output(model: PreparedHmms, a: int, b: int, has_signal: bool, log_densities: Array) -> float:
    """ln p(frame | state). For a product state this is Wu et al.'s equation (4).

    p(x) = p_a(x) p_b(x) / Z, where a and b are the member states and Z is `log_overlap`'s. The
    geometric mean is their equation (2), with both weights one half.
    """
    if b < 0:
        return log_densities[a]
    if len(model.overlaps) == 0 or not has_signal:
        return (log_densities[a] + log_densities[b]) / 2
    if math.isnan(model.overlaps[a, b]):
        model.overlaps[a, b] = log_overlap(model.gaussians, a, b)
    return log_densities[a] + log_densities[b] - model.overlaps[a, b]


@allocating_kernel
def _forward(
    model: PreparedHmms,
    graph: Graph,
    tied: Array,
    moments: Array,
    beam: float,
    viterbi: bool,
    responsibilities: Array,
    cells: Array,
) -> tuple[float, float, int]:
    """The forward recursion: alpha_t(j) = b_j(x_t) * sum over i of alpha_{t-1}(i) a_ij.

    a is a transition probability and b an output density; `viterbi` takes the maximum for the sum.
    Each state within the beam fills one of `cells`, with alpha as `forward` and the sum as
    `incoming`. Returns ln p(frames), the sum for the final state, and the number of cells used.
    """
    size, frames = len(tied), len(moments)
    incoming, reached = np.zeros(size + 1), np.empty(size + 1, np.int32)
    outputs, log_densities = np.empty(size + 1), np.empty(len(model.densities.bounds))
    cached_frame = np.full(len(log_densities), -1, np.int32)
    count, used, total, threshold = 0, 0, 0.0, math.exp(-beam)
    for state in graph.starts:
        if graph.remaining[state] <= frames:
            incoming[state], reached[count] = 1.0, state
            count += 1
    for frame in range(frames):
        if count == 0 or used + count > len(cells):
            return -np.inf, 0.0, 0
        best_output, largest = -np.inf, 0.0
        for index in range(count):
            a, b = tied[reached[index], 0], tied[reached[index], 1]
            for member in (a, b):
                if member >= 0 and cached_frame[member] != frame:
                    log_densities[member] = log_density(
                        model.densities, member, moments, frame, responsibilities
                    )
                    cached_frame[member] = frame
            outputs[index] = _output(model, a, b, moments[frame, 0] != 0, log_densities)
            best_output = max(best_output, outputs[index])
        for index in range(count):
            outputs[index] = incoming[reached[index]] * math.exp(outputs[index] - best_output)
            largest = max(largest, outputs[index])
        total += best_output + math.log(largest)
        first = used
        for index in range(count):
            state = reached[index]
            if outputs[index] / largest >= threshold:
                cell = cells[used]
                cell.state, cell.frame = state, frame
                cell.forward, cell.incoming = outputs[index] / largest, incoming[state]
                used += 1
            incoming[state] = 0
        count, left = 0, frames - frame - 1
        for index in range(first, used):
            cell = cells[index]
            for arc in range(graph.bounds[cell.state], graph.bounds[cell.state + 1]):
                target, mass = graph.targets[arc], cell.forward * model.moves[graph.moves[arc]]
                # Only what can still end in time goes on, so the beam never loses every path.
                if graph.remaining[target] <= left and (target < size or left == 0):
                    reached[count] = target
                    count += incoming[target] == 0
                    before = incoming[target]
                    incoming[target] = max(before, mass) if viterbi else before + mass
    return (total + math.log(incoming[size]) if incoming[size] else -np.inf), incoming[size], used


@allocating_kernel
def _backward(
    moves: Array, graph: Graph, cells: Array, at_end: float, viterbi: bool, counts: Array
) -> Array:
    """Each cell's posterior: gamma_t(i) = sum over j of xi_t(i, j).

    xi_t(i, j) = gamma_{t+1}(j) alpha_t(i) a_ij / incoming_{t+1}(j) is an arc's posterior, and is
    added to `counts`.
    """
    size, posteriors = len(graph.words), np.zeros(len(cells))
    later, incoming = np.zeros(size + 1), np.ones(size + 1)
    later[size], incoming[size] = 1.0, at_end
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
                    share = cell.forward * moves[move] / incoming[target]
                    if viterbi:
                        share = 1.0 if share == 1 else 0.0
                    posteriors[index] += share * later[target]
                    counts[move] += share * later[target]
                    later[target] *= 1 - share * viterbi  # Of equal arcs, the first takes all.
        later[size] = 0
        for index in range(stop, next_stop):
            later[cells[index].state] = 0
        for index in range(start, stop):
            later[cells[index].state], incoming[cells[index].state] = (
                posteriors[index],
                cells[index].incoming,
            )
        stop, next_stop = start, stop
    return posteriors


def forward_backward(
    model: HmmSet,
    prepared: PreparedHmms,
    graph: Graph,
    moments: Array,
    *,
    viterbi: bool = False,
    beam: float = BEAM,
    move_counts: Array | None = None,
) -> Posteriors:
    """Each state's posterior at each frame; with `viterbi`, 1 along the likeliest path."""
    tied = tied_states(model.tying, graph.contexts)
    cells = np.empty(min(len(moments) * min(len(tied), _CELLS_A_FRAME), _MAX_CELLS), _CELL)
    while True:
        total, at_end, used = _forward(
            prepared, graph, tied, moments, beam, viterbi, new_responsibilities(), cells
        )
        if used or len(moments) <= LONG_FRAMES or beam < _NARROWEST_BEAM:
            break
        beam /= 2  # Over a long recording, a wide beam can need more cells than there are.
    counts = np.zeros(len(prepared.moves)) if move_counts is None else move_counts
    weights = _backward(prepared.moves, graph, cells[:used], at_end, viterbi, counts)
    kept = np.flatnonzero(weights >= _MIN_POSTERIOR)
    return Posteriors(total, cells["frame"][kept], cells["state"][kept], weights[kept], tied)
