"""What nodes predict for their visits, with a built-in estimator or a user's.

A user's estimator is checked as it runs. Each value must be a probability, and the values must sum
to 1 at the first node of each depth and shape. A shape is a node's rough total, types and
singletons; or its exact total, with the quarter in which the parent's probability lies.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.errors import EdgemixError
from edgemix.base.jit import inlined, kernel
from edgemix.mixture.formulas.estimators import Predictor, make_predictor, predict
from edgemix.mixture.formulas.odds import SMALLEST
from edgemix.mixture.replay.functions import Call, UserFunction, call_at
from edgemix.mixture.replay.kernels import Run, run_of

Totals = tuple[int, int, int, int]  # a node's visits, its words, and those seen once and twice
EVERY = np.empty(0, np.uint8)  # for `adds`, where each visit adds to the counts
_TOLERANCE = 1e-6
_EXACT, _SIZES, _EXACT_TOTALS = 16, 72, 256
_NO_PROBABILITY, _WRONG_SUM = 1, 2


class Estimator(NamedTuple):
    """An estimator as kernels take it."""

    built_in: Predictor
    user: Call  # which takes its place
    checked: Array  # by depth and shape


class Counts(NamedTuple):
    """One node's counts. Each thread has its own."""

    of_word: Array
    seen: Array  # the words, in order of first occurrence
    fault: Array  # what went wrong, the sum, and the arguments of the estimator


def built_in(name: str, escape: str, alphabet: int, smoothing: float = 1.0) -> Estimator:
    """One of `formulas.estimators`."""
    predictor = make_predictor(name, escape, alphabet, smoothing)
    return Estimator(predictor, Call(), np.zeros((0, 0), np.uint8))


def users(
    function: UserFunction, parameters: Mapping[str, float], alphabet: int, depth: int
) -> Estimator:
    """A user's estimator, for nodes down to `depth`."""
    checked = np.zeros((depth + 1, _SIZES**3 + 5 * _EXACT_TOTALS), np.uint8)
    return Estimator(Predictor(0, 0, alphabet), function.call(parameters), checked)


def new_counts(alphabet: int) -> Counts:
    """Those of a node with no visits."""
    return Counts(np.zeros(alphabet, np.int32), np.zeros(alphabet + 1, np.int32), np.zeros(10))


def start_from(counts: Counts) -> Totals:
    """List the words that a caller has put into `of_word`, and give their totals."""
    seen = np.flatnonzero(counts.of_word)
    counts.seen[: len(seen)], own = seen, counts.of_word[seen]
    return int(own.sum()), len(seen), int((own == 1).sum()), int((own == 2).sum())


def raise_fault(function: UserFunction | None, estimator: Estimator, counts: Counts) -> None:
    """Refuse a user's estimator if it has failed a check."""
    if function is None or not counts.fault[0]:
        return
    kind, total, values = counts.fault[0], counts.fault[1], counts.fault[2:]
    if kind == _NO_PROBABILITY:
        raise function.blame(values, estimator.user, "it must give a probability above 0")
    node = function.describe(values, estimator.user).split(", ")[1:]
    del node[3]  # The count and the parent's probability differ between the words.
    raise EdgemixError(
        f"{function.title} does not sum to 1: its sum over all words is {total:.7g} at a node "
        f"with {', '.join(node)}"
    )


@inlined
def _arguments(
    estimator: Estimator, depth: int, count: int, totals: Totals, parent: float
) -> tuple[float, ...]:
    node = (float(count), float(totals[0]), float(totals[1]), float(totals[2]))
    return node + (parent, float(depth), float(estimator.built_in.alphabet), float(totals[3]))  # noqa: RUF005


@kernel
def _record(fault: Array, kind: int, total: float, arguments: tuple[float, ...]) -> None:
    if fault[0] == 0:
        fault[0], fault[1] = kind, total
        for index in range(len(arguments)):
            fault[2 + index] = arguments[index]


@inlined
def _user_predict(user: Call, arguments: tuple[float, ...], fault: Array) -> float:
    value = call_at(user.address, arguments, user.parameters)
    if not 0 < value < 1 + _TOLERANCE:
        _record(fault, _NO_PROBABILITY, value, arguments)
    return max(value, SMALLEST)


@kernel
def check_sum(
    estimator: Estimator, depth: int, counts: Counts, totals: Totals, word: int, parent: float
) -> None:
    """Sum a user's estimator over all words. The parent's own probability is known for `word`.

    The other words share the rest: evenly at the root, and below it partly by their counts.
    """
    alphabet, by_count = estimator.built_in.alphabet, 0.5 * (depth > 0)
    even = (1 - by_count) / alphabet
    share = max(1 - parent, SMALLEST) / (1 - even - by_count * counts.of_word[word] / totals[0])
    arguments = _arguments(estimator, depth, counts.of_word[word], totals, parent)
    total = _user_predict(estimator.user, arguments, counts.fault)
    for other in counts.seen[: totals[1]]:
        if other != word:
            count = counts.of_word[other]
            own = share * (even + by_count * count / totals[0])
            arguments = _arguments(estimator, depth, count, totals, own)
            total += _user_predict(estimator.user, arguments, counts.fault)
    unseen = alphabet - totals[1] - int(counts.of_word[word] == 0)
    if unseen > 0:
        arguments = _arguments(estimator, depth, 0, totals, share * even)
        total += unseen * _user_predict(estimator.user, arguments, counts.fault)
    if abs(total - 1) > _TOLERANCE:
        _record(counts.fault, _WRONG_SUM, total, arguments)


@inlined
def _rough(number: int) -> int:
    """The number itself if it is small, and then two values for each doubling."""
    bits = int(np.float32(number).view(np.int32) - np.float32(_EXACT).view(np.int32))
    return number if number < _EXACT else _EXACT + (bits >> 22)


@inlined
def _is_new_shape(checked: Array, totals: Totals, parent: float) -> bool:
    rough = np.uint32((_rough(totals[0]) * _SIZES + _rough(totals[1])) * _SIZES + _rough(totals[2]))
    quarter = int(4 * parent) if parent < 1 else 4
    exact = np.uint32(_SIZES**3 + 5 * min(totals[0], _EXACT_TOTALS - 1) + quarter)
    if checked[rough] & checked[exact]:
        return False
    checked[rough] = checked[exact] = 1
    return True


@inlined
def _counted(counts: Counts, totals: Totals, word: int, added: int) -> Totals:
    visits, distinct, once, twice = totals
    count = counts.of_word[np.uint32(word)]
    counts.of_word[np.uint32(word)], counts.seen[np.uint32(distinct)] = count + added, word
    once += added * (int(count == 0) - int(count == 1))
    twice += added * (int(count == 1) - int(count == 2))
    return visits + added, distinct + added * (count == 0), once, twice


@inlined
def predict_visits(
    estimator: Estimator,
    depth: int,
    words: Array,
    parent: Array,
    adds: Array,
    run: Run,
    counts: Counts,
    totals: Totals,
    out: Array,
) -> Totals:
    """One node predicts each of its words, and then counts it.

    For continuation counts, `adds` marks the visits that count.
    """
    # Indices are unsigned, so that numba needs no check for a negative one.
    visits, frozen = range(np.uint32(run[0]), np.uint32(run[2])), np.uint32(run[1])
    if not estimator.user.address:  # In one loop with a user's, it would lose a third of its speed.
        for index in visits:
            word = words[index]
            count = counts.of_word[np.uint32(word)]
            out[index] = predict(
                estimator.built_in, count, totals[0], totals[1], totals[2], parent[index]
            )
            if index < frozen:
                totals = _counted(counts, totals, word, adds[index] if len(adds) else 1)
        return totals
    for index in visits:
        word, out[index] = words[index], parent[index]
        if totals[0]:
            if _is_new_shape(estimator.checked[depth], totals, parent[index]):
                check_sum(estimator, depth, counts, totals, word + 0, parent[index])
            count = counts.of_word[np.uint32(word)]
            arguments = _arguments(estimator, depth, count, totals, parent[index])
            out[index] = _user_predict(estimator.user, arguments, counts.fault)
        if index < frozen:
            totals = _counted(counts, totals, word, adds[index] if len(adds) else 1)
    return totals


@kernel
def predict_nodes(
    estimator: Estimator,
    depth: int,
    words: Array,
    parent: Array,
    adds: Array,
    positions: Array,
    bounds: Array,
    count_until: int,
    counts: Counts,
    out: Array,
) -> None:
    """Run `predict_visits` for each node. It finds the counts all zero, and leaves them so."""
    for node in range(len(bounds) - 1):
        run, empty = run_of(positions, bounds, node, count_until), (0, 0, 0, 0)
        totals = predict_visits(estimator, depth, words, parent, adds, run, counts, empty, out)
        for index in range(totals[1]):
            counts.of_word[np.uint32(counts.seen[index])] = 0
