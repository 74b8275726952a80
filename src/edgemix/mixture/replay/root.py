"""Replay at the root, the one node that sees the whole text.

The root partitions the tokens by previous word, each with all that its subtree will need, and
later merges the results in the same order. Both passes read the text front to back.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from edgemix.base.arrays import END, Array, blocks
from edgemix.base.counting import count_symbols, tally
from edgemix.base.errors import EdgemixError
from edgemix.base.intrinsics import prefetch
from edgemix.base.jit import kernel
from edgemix.mixture.formulas.odds import PRUNINGS
from edgemix.mixture.replay.kernels import predict_visits, symbol_at, weigh_visits
from edgemix.mixture.replay.subtrees import BATCH, Piece, Plan

ELSEWHERE = -1  # the cursor of a word whose subtree belongs to another shard
_AHEAD = 16


def new_visits(length: int, alphabet: int) -> Array:
    """Room for the partitioned tokens. It is most of replay's memory, so words are narrow."""
    word = np.uint16 if alphabet <= 1 << 16 else np.int32
    fields = [("parent", np.float64), ("position", np.int32), ("word", word), ("context", word)]
    return np.empty(length, fields)


def as_results(visits: Array) -> dict[str, Array]:
    """A finished visit's results take its place in memory."""
    layout = {"names": PRUNINGS, "formats": [np.float64] * 2, "itemsize": visits.itemsize}
    return {pruning: visits.view(layout)[pruning] for pruning in PRUNINGS}  # type: ignore[call-overload]


@kernel
def _partition(tokens: Array, start: int, predicted: Array, cursors: Array, visits: Array) -> None:
    for position in range(start, start + len(predicted)):
        prefetch(visits, cursors[np.uint32(tokens[min(position + _AHEAD, len(tokens) - 1)])] + 2)
        previous = np.uint32(symbol_at(tokens, position - 1))
        if cursors[previous] != ELSEWHERE:
            visit = visits[cursors[previous]]
            cursors[previous] += 1
            visit.position = position
            visit.word = tokens[position]
            visit.context = symbol_at(tokens, position - 2)
            visit.parent = predicted[position - start]


@kernel
def merge(tokens: Array, start: int, cursors: Array, results: Array, out: Array) -> None:
    """Fill `out` with partitioned `results` in text order, from position `start` on."""
    position, filled = start, 0
    while filled < len(out):
        prefetch(results, cursors[np.uint32(tokens[min(position + _AHEAD, len(tokens) - 1)])])
        previous = np.uint32(symbol_at(tokens, position - 1))
        if cursors[previous] != ELSEWHERE:
            out[filled] = results[cursors[previous]]
            cursors[previous] += 1
            filled += 1
        position += 1


@kernel
def _unpack(visits: Array, positions: Array, words: Array, contexts: Array, parent: Array) -> None:
    for index in range(len(visits)):
        visit = visits[index]
        positions[index], words[index] = visit.position, visit.word
        contexts[index], parent[index] = visit.context, visit.parent


def unpack(visits: Array) -> list[Array]:
    """The positions, words, contexts and root's predictions, each as an array of its own."""
    columns = [np.empty(len(visits), kind) for kind in (np.int32, np.int32, np.int32, np.float64)]
    _unpack(visits, *columns)
    return columns


def count_previous(plan: Plan, span: slice) -> Array:
    """How many tokens of `span` follow each symbol: the sizes of the root's subtrees."""
    counts = count_symbols(
        plan.tokens[max(span.start - 1, 0) : span.stop - 1], plan.predictor.alphabet
    )
    counts[END] += span.start == 0  # The text is preceded by a sentence boundary.
    return counts


class _Predictions:
    """What the root predicts, from some position on."""

    def __init__(self, plan: Plan, start: int) -> None:
        self._plan, self._position = plan, start
        counts = self._counts = np.zeros(plan.predictor.alphabet, np.int32)
        tally(plan.tokens[: min(start, plan.count_until)], counts)
        self._totals = (int(counts.sum()), int((counts > 0).sum()), int((counts == 1).sum()))
        self._uniform = np.full(BATCH, 1 / len(counts))

    def take(self, length: int) -> Iterator[tuple[int, Array]]:
        """The next `length` tokens in blocks: each one's first position, and its values."""
        plan = self._plan
        for block in blocks(length, BATCH):
            start, values = self._position, np.empty(block.stop - block.start)
            self._position += len(values)
            words, counted = plan.tokens[start : self._position], plan.count_until - start
            self._totals = predict_visits(
                plan.predictor, words, self._uniform, counted, self._counts, self._totals, values
            )
            yield start, values


def partition(plan: Plan, span: slice, cursors: Array, visits: Array) -> None:
    """Write each token of `span` to `visits`, at its previous word's cursor."""
    for start, values in _Predictions(plan, span.start).take(span.stop - span.start):
        _partition(plan.tokens, start, values, cursors, visits)


def finish(plan: Plan, pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Mix the node-based root in. Its single R spans all subtrees, so this goes in text order."""
    predictions, odds = _Predictions(plan, 0), (plan.prior_odds, 0)
    for piece in pieces:
        below = piece.get("node", np.empty(0))
        for start, own in predictions.take(len(below)):
            odds = weigh_visits(own, below[: len(own)], plan.weigh_until - start, *odds)
            below = below[len(own) :]
        if plan.predictor.address and any(np.isnan(values).any() for values in piece.values()):
            raise EdgemixError(
                "on this text the estimator gave a value that is no probability, such as 0, NaN "
                "or more than 1; look for counts at which its formula fails"
            )
        yield piece
