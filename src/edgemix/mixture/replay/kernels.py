"""The steps of replay. Each works on the visits to many nodes, laid out node after node.

Node i's visits are `bounds[i]:bounds[i + 1]`, in text order. A `counts` or `tally` argument is
a dense array over the alphabet; a kernel that loops over nodes finds and leaves it all zero.
"""

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.base.intrinsics import call_at, prefetch
from edgemix.base.jit import inlined, kernel
from edgemix.mixture.formulas.estimators import Predictor, predict
from edgemix.mixture.formulas.odds import SMALLEST, mix, mix_and_update

_AHEAD = 32


@inlined
def _user_predict(
    predictor: Predictor, count: int, totals: tuple[int, int, int], parent: float
) -> float:
    """What a user's estimator gives, or NaN if that is no probability."""
    if totals[0] == 0:
        return parent
    counts = (float(count), float(totals[0]), float(totals[1]), float(totals[2]))
    place = (parent, float(predictor.depth), float(predictor.alphabet))
    value = call_at(predictor.address, counts + place)
    return max(value, SMALLEST) if 0 < value < 1 + 1e-6 else np.nan


@inlined
def predict_visits(
    predictor: Predictor,
    words: Array,
    parent: Array,
    counted: int,
    counts: Array,
    totals: tuple[int, int, int],
    out: Array,
) -> tuple[int, int, int]:
    """One node predicts each of its words, and then counts it if among the first `counted`."""
    visits, distinct, singletons = totals
    for index in range(len(words)):
        word = np.uint32(words[index])  # Unsigned, so numba needs no check for a negative index.
        count = counts[word]
        if predictor.address:
            out[index] = _user_predict(
                predictor, count, (visits, distinct, singletons), parent[index]
            )
        else:
            out[index] = predict(predictor, count, visits, distinct, singletons, parent[index])
        if index < counted:
            counts[word] = count + 1
            visits += 1
            distinct += count == 0
            singletons += int(count == 0) - int(count == 1)
    return visits, distinct, singletons


@inlined
def weigh_visits(
    own: Array, below: Array, weighed: int, odds: float, scale: int
) -> tuple[float, int]:
    """Lemma 1 for one R: mix `own` into `below`. The first `weighed` visits move R."""
    for index in range(len(own)):
        if index < weighed:
            below[index], odds, scale = mix_and_update(odds, scale, own[index], below[index])
        else:
            below[index] = mix(odds, own[index], below[index])
    return odds, scale


@inlined
def _visits_before(positions: Array, start: int, stop: int, limit: int) -> int:
    while stop > start and positions[stop - 1] >= limit:
        stop -= 1
    return stop - start


@kernel
def predict_nodes(
    predictor: Predictor,
    words: Array,
    positions: Array,
    bounds: Array,
    parent: Array,
    count_until: int,
    counts: Array,
    out: Array,
) -> None:
    """Run `predict_visits` for each node."""
    for node in range(len(bounds) - 1):
        start, stop = bounds[node], bounds[node + 1]
        counted = _visits_before(positions, start, stop, count_until)
        seen = words[start:stop]
        predict_visits(
            predictor, seen, parent[start:stop], counted, counts, (0, 0, 0), out[start:stop]
        )
        for word in seen:
            counts[word] = 0


@kernel
def weigh_runs(
    own: Array, below: Array, positions: Array, bounds: Array, weigh_until: int, prior: float
) -> None:
    """Run `weigh_visits` for each run of visits that shares one R."""
    for run in range(len(bounds) - 1):
        start, stop = bounds[run], bounds[run + 1]
        weighed = _visits_before(positions, start, stop, weigh_until)
        weigh_visits(own[start:stop], below[start:stop], weighed, prior, 0)


@inlined
def symbol_at(tokens: Array, position: int) -> int:
    """The token at `position`. The text is preceded by a sentence boundary."""
    return tokens[position] if position >= 0 else END


@kernel
def look_back(tokens: Array, positions: Array, distance: int, out: Array) -> None:
    """The token `distance` before each position."""
    for index in range(len(positions)):
        prefetch(tokens, positions[min(index + _AHEAD, len(positions) - 1)] - distance)
        out[index] = symbol_at(tokens, positions[index] - distance)


@kernel
def group_by_context(
    contexts: Array,
    bounds: Array,
    symbols: Array,
    tally: Array,
    order: Array,
    child_bounds: Array,
    child_symbols: Array,
) -> int:
    """Sort each node's visits, stably, by the next context word. Returns the children's number.

    `order` lists the visits child after child. A node gets no children if its own symbol is a
    sentence's start, or if it is visited once: all below it would then predict as it does.
    """
    children = placed = 0
    for node in range(len(bounds) - 1):
        start, stop = bounds[node], bounds[node + 1]
        if stop - start == 1 or symbols[node] == END:
            continue
        first = children
        for visit in range(start, stop):
            symbol = np.uint32(contexts[visit])
            child_symbols[children] = symbol
            children += tally[symbol] == 0
            tally[symbol] += 1
        for child in range(first, children):
            symbol = np.uint32(child_symbols[child])
            child_bounds[child] = placed
            placed, tally[symbol] = placed + tally[symbol], placed
        for visit in range(start, stop):
            symbol = np.uint32(contexts[visit])
            order[tally[symbol]] = visit
            tally[symbol] += 1
        for child in range(first, children):
            tally[child_symbols[child]] = 0
    child_bounds[children] = placed
    return children


@kernel
def scatter(values: Array, order: Array, out: Array) -> None:
    """`out[order] = values`."""
    for index in range(len(order)):
        out[order[index]] = values[index]


@kernel
def gather(source: Array, order: Array, out: Array) -> None:
    """`out[:] = source[order]`, without numpy's int64 copy of `order`."""
    for index in range(len(order)):
        out[index] = source[order[index]]
