"""Finding the question that most raises the likelihood of a node's rows (Picheny's lecture).

Features come as codes: each value's rank in its column. A row's target comes as the sums that
it adds to: a 1 in its class's column, or for a Gaussian 1, y and y squared.
"""

import math
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import allocating_kernel, inlined

LEAF, ABOVE, EQUALS, IN_SET, WHICH = range(5)  # kinds of question
_TIE = 1e-9


class Problem(NamedTuple):
    """The training data and the questions that may be asked."""

    codes: Array  # by feature and row
    kinds: Array  # for each feature: ABOVE, EQUALS (which brings its sets along) or WHICH
    members: Array  # by feature, set and code
    classes: Array  # each row's; all 0 for a Gaussian
    moments: Array  # by row: its weight times 1 alone, or times 1, y and y squared
    variance_floor: Array  # empty for a multinomial
    min_count: float
    scratch: Array  # all -1, with a cell for each code and each class


@inlined
def log_likelihood(sums: Array, variance_floor: Array) -> tuple[float, float]:
    """The greatest ln likelihood of some rows, and how many they are, n.

    That is the sum of c ln(c / n) over class counts c, or for a Gaussian -n/2 times the sum of
    ln(2 pi variance) + 1 over dimensions.
    """
    total = size = 0.0
    dimensions = len(variance_floor)
    if dimensions == 0:
        for count in sums:
            if count > 0:
                total += count * math.log(count)
                size += count
        return total - size * math.log(size if size > 0 else 1.0), size
    size = sums[0] if sums[0] > 0 else 1.0
    for j in range(dimensions):
        variance = sums[1 + dimensions + j] / size - (sums[1 + j] / size) ** 2
        total += math.log(2 * math.pi * max(variance, variance_floor[j])) + 1
    return -sums[0] / 2 * total, sums[0]


@allocating_kernel
def _renumbered(column: Array, rows: Array, scratch: Array) -> tuple[Array, Array]:
    """The distinct values that `rows` have, sorted, and each row's place among them."""
    distinct, places, found = np.empty(len(rows), np.int64), np.empty(len(rows), np.int64), 0
    for index in range(len(rows)):
        value = places[index] = column[rows[index]]
        if scratch[value] < 0:
            scratch[value], distinct[found] = 0, value
            found += 1
    distinct = np.sort(distinct[:found])
    for place in range(found):
        scratch[distinct[place]] = place
    for index in range(len(rows)):
        places[index] = scratch[places[index]]
    for value in distinct:
        scratch[value] = -1
    return distinct, places


@inlined
def _add(sums: Array, more: Array) -> None:
    for column in range(len(sums)):
        sums[column] += more[column]


@inlined
def _two_way(problem: Problem, yes: Array, whole: Array, no: Array) -> float:
    for column in range(len(whole)):
        no[column] = whole[column] - yes[column]
    first, first_size = log_likelihood(yes, problem.variance_floor)
    second, second_size = log_likelihood(no, problem.variance_floor)
    return first + second if min(first_size, second_size) >= problem.min_count else -math.inf


@allocating_kernel
def _best_for_feature(
    problem: Problem, feature: int, codes: Array, sums: Array, whole: Array
) -> tuple[float, int, int, int]:
    """The best likelihood, the question's kind, its code or set, and the next code."""
    best = (-math.inf, LEAF, 0, 0)
    kind, yes, no = problem.kinds[feature], np.zeros_like(whole), np.zeros_like(whole)
    if kind == WHICH:
        total, large = 0.0, 0
        for place in range(len(codes)):
            likelihood, size = log_likelihood(sums[place], problem.variance_floor)
            total, large = total + likelihood, large + (size >= problem.min_count)
        return (total, WHICH, 0, 0) if large > 1 else best
    for place in range(len(codes) - (kind == ABOVE)):
        _add(yes, sums[place])
        likelihood = _two_way(problem, yes if kind == ABOVE else sums[place], whole, no)
        if likelihood > best[0] + _TIE:
            best = (likelihood, kind, codes[place], codes[min(place + 1, len(codes) - 1)])
    for number in range(problem.members.shape[1] * (kind == EQUALS)):
        yes.fill(0)
        for place in range(len(codes)):
            if problem.members[feature, number, codes[place]]:
                _add(yes, sums[place])
        likelihood = _two_way(problem, yes, whole, no)
        if likelihood > best[0] - _TIE:  # On a tie, a set says more about values not seen here.
            best = (likelihood, IN_SET if likelihood > -math.inf else LEAF, number, 0)
    return best


@allocating_kernel
def best_question(problem: Problem, rows: Array) -> tuple[float, float, int, int, int, int]:
    """The rows' ln likelihood; and the best question's gain, feature, kind and two codes."""
    present, classes = _renumbered(problem.classes, rows, problem.scratch)
    width = problem.moments.shape[1]
    whole = np.zeros(len(present) * width)
    for index in range(len(rows)):
        _add(whole[classes[index] :][:width], problem.moments[rows[index]])
    before = log_likelihood(whole, problem.variance_floor)[0]
    best = (before, 0.0, 0, LEAF, 0, 0)
    for feature in range(len(problem.kinds) * (len(whole) > 1)):
        codes, places = _renumbered(problem.codes[feature], rows, problem.scratch)
        sums = np.zeros((len(codes), len(whole)))
        for index in range(len(rows)):
            for column in range(width):
                sums[places[index], classes[index] + column] += problem.moments[rows[index], column]
        after, kind, code, following = _best_for_feature(problem, feature, codes, sums, whole)
        if after - before > best[1] + _TIE:
            best = (before, after - before, feature, kind, code, following)
    return best
