"""Every word's probability after one history, for `predict` and `sample`."""

import math
from typing import NamedTuple

import numpy as np

from edgemix.base.arrays import UNKNOWN, Array
from edgemix.base.counting import count_symbols, offsets
from edgemix.base.histories import WIDTH
from edgemix.base.jit import inlined, kernel
from edgemix.compact.lanes import (
    FACTOR,
    PATH,
    REACHED,
    backoff_sum,
    class_and_rank,
    level_row,
    log_probability,
    new_lanes,
    root_code,
    run,
)
from edgemix.compact.layout import (
    ALPHABET,
    BUCKETS,
    CLASSES,
    CODEBOOK,
    ENTRIES,
    GROUPS,
    LOW_BITS,
    MEMBERS,
    SPAN,
    START,
    STEP,
    WORD_FACTOR,
)
from edgemix.compact.scoring import assign
from edgemix.compact.tables import bucket_bounds, record_at
from edgemix.engine.static import LEAST_LOG

_MOST_LOG = -LEAST_LOG / 4  # Damaged bits can give any value, and three are multiplied.


class _Words(NamedTuple):
    """A member's words, decoded. Their places are in order of class, and then of rank."""

    class_of: Array
    place: Array
    share: Array  # of its place's probability
    starts: Array  # of each class's places
    at_root: Array  # each place's probability with no context


@kernel
def _decode(bits: Array, rows: Array, member: Array, out: Array) -> None:
    for word in range(len(out)):
        out[word, 0], out[word, 1] = class_and_rank(bits, member, word)
        out[word, 2] = root_code(bits, rows, member[WORD_FACTOR], word)


def _words(bits: Array, rows: Array, index: int, share: float, alphabet: int) -> _Words:
    member, fields = rows[1 + index], np.empty((alphabet, 3), np.int64)
    _decode(bits, rows, member, fields)
    class_of, rank, codes = fields.T
    starts = offsets(count_symbols(class_of, member[CLASSES]))
    place, at_root = np.minimum(starts[class_of] + rank, alphabet - 1), np.zeros(alphabet)
    at_root[place] = np.exp(-STEP * codes)
    shares = np.where(place == place[UNKNOWN], share, 1.0)
    return _Words(class_of.astype(np.uint32), place.astype(np.uint32), shares, starts, at_root)


@inlined
def _bounded_exp(log: float) -> float:
    return math.exp(min(max(log, LEAST_LOG), _MOST_LOG))


@inlined
def _copy_entries(
    bits: Array, rows: Array, ratios: Array, lane: Array, depth: int, out: Array
) -> None:
    """Write r for the entries one step below `depth`, over the back-off weights above them."""
    row, scale = level_row(lane[FACTOR], depth), _bounded_exp(-STEP * backoff_sum(lane, depth))
    codebook = ratios[rows[row, CODEBOOK] :]
    for group in range(GROUPS):
        table, done = rows[row + ENTRIES + group], 0
        first, low_bits = lane[PATH + 2 * depth + 2] * table[SPAN], table[LOW_BITS]
        stop = min(((first + table[SPAN] - 1) >> low_bits) + 1, table[BUCKETS])
        own = out[table[START] : table[START] + table[SPAN]]
        for bucket in range(first >> low_bits, stop):
            low, high = bucket_bounds(bits, table, bucket)
            for index in range(max(low, done), high):
                key, code = record_at(bits, table, index)
                offset = np.uint64((bucket << low_bits | key) - first)
                if offset < np.uint64(len(own)):
                    own[offset] = scale * codebook[np.uint64(code)]
            done = max(done, high)


@kernel
def _add_member(
    arrays: tuple[Array, Array, Array, Array],
    index: int,
    words: _Words,
    history: bytes,
    scratch: tuple[Array, Array, Array],
    out: Array,
) -> None:
    (bits, rows, values, ratios), (lanes, scales, found) = arrays, scratch
    member, size, used = rows[1 + index], len(history) // WIDTH, 0
    for own in range(member[CLASSES]):
        used = assign(lanes, used, member, 1 + index, (size, size), 0, (own, 0))
    run(bits, rows, lanes, used, history)
    for own in range(member[CLASSES]):
        lane, places = lanes[min(2 * own + 1, used - 1)], found[words.starts[own] :]
        places = places[: words.starts[own + 1] - words.starts[own]]
        for depth in range(lane[REACHED]):
            _copy_entries(bits, rows, ratios, lane, depth, places)
        log = values[2 * index] + STEP * backoff_sum(lane, lane[REACHED])
        log += log_probability(bits, rows, values, lanes[2 * own]) if used > 1 else 0.0
        scales[own] = _bounded_exp(log)
    for word in range(len(out)):
        part = words.share[word] * scales[words.class_of[word]] * found[words.place[word]]
        out[word] += min(part, 1.0)


class Distributions:
    """It decodes each member's words once, into 24 bytes for each."""

    def __init__(self, bits: Array, rows: Array, values: Array) -> None:
        self._arrays = bits, rows, values, np.exp(np.minimum(values, _MOST_LOG))
        self._alphabet = alphabet = int(rows[0, ALPHABET])
        self.members = [
            _words(bits, rows, index, math.exp(values[2 * index + 1]), alphabet)
            for index in range(rows[0, MEMBERS])
        ]

    def after(self, history: bytes) -> Array:
        """Each word's probability."""
        out = np.zeros(self._alphabet)
        for index, words in enumerate(self.members):
            classes = len(words.starts) - 1
            lanes = new_lanes(self._arrays[1], 2 * classes)
            scratch = lanes, np.zeros(classes), words.at_root.copy()
            _add_member(self._arrays, index, words, history, scratch, out)
        return out
