"""Replay at the root, the one node that sees the whole text.

The root partitions the tokens by their first step, each with all that its subtree will need, and
later merges the results in the same order. Both passes read the text front to back.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from edgemix.base.arrays import Array, blocks
from edgemix.base.counting import tally
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import kernel
from edgemix.mixture.replay import predicting, weighing
from edgemix.mixture.replay.kernels import Run
from edgemix.mixture.replay.plan import Paths, Plan
from edgemix.mixture.replay.steps import Step, symbol_at
from edgemix.mixture.replay.subtrees import BATCH, Nodes

ELSEWHERE = -1  # the cursor of a symbol whose subtree belongs to another shard
_AHEAD = 16
# A visit is a row of floats, whose first holds two integers: the position, and the word. Where
# both fit, the word has the second step's symbol above it. The results later take the row's place.
_POSITION, _WORD = 0, 1
_PARENT, _LOWER = 1, 2
_HALF = 16  # bits


def new_visits(plan: Plan, length: int) -> Array:
    """Room for the partitioned tokens, which is most of replay's memory."""
    return np.empty((length, max(len(plan.weightings), _LOWER + plan.continuation)))


def _is_packed(paths: Paths) -> bool:
    return paths.alphabet <= 1 << _HALF and len(paths.steps) > 1


@kernel
def _partition(
    tokens: Array,
    start: int,
    steps: tuple[Step, Step],
    is_packed: bool,
    predicted: Array,
    cursors: Array,
    visits: Array,
    integers: Array,
) -> None:
    for index in range(predicted.shape[1]):
        position = start + index
        later = symbol_at(tokens, min(position + _AHEAD, len(tokens) - 1), steps[0])
        prefetch(visits, cursors[np.uint32(later)] + 2)
        symbol = np.uint32(symbol_at(tokens, position, steps[0]))
        if cursors[symbol] != ELSEWHERE:
            row = np.uint32(cursors[symbol])
            cursors[symbol] += 1
            above = symbol_at(tokens, position, steps[1]) << _HALF if is_packed else 0
            integers[row, _POSITION], integers[row, _WORD] = position, tokens[position] | above
            visits[row, _PARENT] = predicted[0, index]
            if len(predicted) > 1:
                visits[row, _LOWER] = predicted[1, index]


@kernel
def merge(tokens: Array, start: int, step: Step, cursors: Array, results: Array, out: Array) -> int:
    """Fill `out`, by mixture and token, with partitioned `results`. Returns the next `start`."""
    position, filled = start, 0
    while filled < out.shape[1]:
        later = symbol_at(tokens, min(position + _AHEAD, len(tokens) - 1), step)
        prefetch(results, cursors[np.uint32(later)])
        symbol = np.uint32(symbol_at(tokens, position, step))
        if cursors[symbol] != ELSEWHERE:
            for mixture in range(len(out)):
                out[mixture, filled] = results[np.uint32(cursors[symbol]), mixture]
            cursors[symbol] += 1
            filled += 1
        position += 1
    return position


@kernel
def _unpack(visits: Array, integers: Array, bits: int, numbers: Array, predicted: Array) -> None:
    for index in range(len(visits)):
        both = np.uint32(integers[index, _WORD])
        numbers[0, index] = integers[index, _POSITION]
        numbers[1, index], numbers[2, index] = both & ((1 << bits) - 1), both >> bits
        for column in range(len(predicted)):
            predicted[column, index] = visits[index, _PARENT + column]


def unpack(plan: Plan, visits: Array, symbols: Array, bounds: Array) -> tuple[Nodes, Array | None]:
    """Some children of the root, and the second step's symbols if their visits hold these."""
    numbers = np.empty((3, len(visits)), np.int32)
    predicted, is_packed = np.empty((1 + plan.continuation, len(visits))), _is_packed(plan.paths)
    _unpack(visits, visits.view(np.int32), _HALF if is_packed else 2 * _HALF, numbers, predicted)
    nodes = Nodes(1, symbols, bounds, numbers[0], numbers[1], predicted[0], predicted[-1])
    return nodes, numbers[2] if is_packed else None


@kernel
def _count_symbols(tokens: Array, start: int, stop: int, step: Step, counts: Array) -> None:
    for position in range(start, stop):
        counts[np.uint32(symbol_at(tokens, position, step))] += 1


def subtree_sizes(paths: Paths, span: slice) -> Array:
    """How many tokens of `span` go to each child of the root."""
    counts = np.zeros(paths.alphabet, np.int64)
    _count_symbols(paths.tokens, span.start, span.stop, paths.steps[0], counts)
    return counts


def _run(length: int, learned: int) -> Run:
    return 0, min(max(learned, 0), length), length


class _Predictions:
    """What the root predicts from some position on. `adds` is as in `predict_visits`."""

    def __init__(self, plan: Plan, start: int, adds: Array = predicting.EVERY) -> None:
        self._plan, self._position, self._adds = plan, start, adds
        self._counts = predicting.new_counts(plan.paths.alphabet)
        counted = plan.paths.tokens[: min(start, plan.count_until)]
        tally(counted[adds[: len(counted)] > 0] if len(adds) else counted, self._counts.of_word)
        self._totals = predicting.start_from(self._counts)
        self._uniform = np.full(BATCH, 1 / plan.paths.alphabet)

    def fill(self, out: Array) -> None:
        """Predict the next tokens, of which there are at most `BATCH`."""
        plan, own = self._plan, slice(self._position, self._position + len(out))
        self._position = own.stop
        visits = (plan.paths.tokens[own], self._uniform, self._adds[own])
        state = (_run(len(out), plan.count_until - own.start), self._counts, self._totals)
        self._totals = predicting.predict_visits(plan.estimator, 0, *visits, *state, out)
        predicting.raise_fault(plan.function, plan.estimator, self._counts)


def partition(plan: Plan, span: slice, cursors: Array, visits: Array) -> None:
    """Write each token of `span` to `visits`, at the cursor of its first step's symbol."""
    paths, kinds = plan.paths, [_Predictions(plan, span.start)]
    if plan.continuation:
        kinds.append(_Predictions(plan, span.start, paths.new_below_root))
    steps = (paths.steps[0], paths.steps[:2][-1]), _is_packed(paths)
    for block in blocks(span.stop - span.start, BATCH):
        predicted = np.empty((len(kinds), block.stop - block.start))
        for kind, out in zip(kinds, predicted, strict=True):
            kind.fill(out)
        start = span.start + block.start
        _partition(paths.tokens, start, *steps, predicted, cursors, visits, visits.view(np.int32))


def finish(plan: Plan, pieces: Iterable[Array]) -> Iterator[Array]:
    """Mix the node-based roots in. A root's R spans all subtrees, so this goes in text order."""
    rules = {n: own.rule(0) for n, own in enumerate(plan.weightings) if own.pruning == "node"}
    states = {number: (rule.start, 0) for number, rule in rules.items()}
    predictions, start, fault = _Predictions(plan, 0), 0, weighing.new_fault()
    for piece in pieces:
        for block in blocks(piece.shape[1] if rules else 0, BATCH):
            predictions.fill(own := np.empty(block.stop - block.start))
            for number, rule in rules.items():
                weighed = plan.weightings[number].weigh_until - start - block.start
                visits = (own, piece[number, block], _run(len(own), weighed))
                states[number] = weighing.weigh_visits(rule, *visits, states[number], fault)
                plan.weightings[number].raise_fault(fault)
        start += piece.shape[1]
        yield piece
    if plan.watcher:
        learned = np.full((len(plan.weightings), 1), np.nan)
        for number, rule in rules.items():
            learned[number] = weighing.log_odds_of(rule, states[number])
        plan.watcher(0, np.zeros(1, np.int32), np.array([start]), learned)
