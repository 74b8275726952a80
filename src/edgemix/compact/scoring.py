"""Scoring with a compact model: all members in one compiled call.

`values` has each member's ln weight and ln share of `<unk>`, and then the codebooks.
"""

import math

import numpy as np

from edgemix.base.arrays import END, UNKNOWN, Array
from edgemix.base.histories import WIDTH, token_at
from edgemix.base.jit import exclusive_kernel, inlined, kernel
from edgemix.compact.lanes import (
    AT_ROOT,
    FACTOR,
    KNOWN,
    MATCHED,
    MEMBER,
    PATH,
    POSITION,
    SYMBOL,
    class_and_rank,
    level_row,
    log_probability,
    run,
)
from edgemix.compact.layout import (
    ALPHABET,
    BACK,
    BY_CLASS,
    CLASS_FACTOR,
    CLASSES,
    DEPTH,
    MEMBERS,
    WORD_FACTOR,
)
from edgemix.engine.static import LEAST_LOG


@inlined
def assign(
    lanes: Array,
    at: int,
    member: Array,
    row: int,
    place: tuple[int, int],
    word: int,
    code: tuple[int, int],
) -> int:
    """Give a member's factors their lanes, from `at` on. Returns the next free lane."""
    own, rank = code
    for for_words in range(member[CLASSES] == 1, 2):
        lane = lanes[np.uint64(at)]
        lane[MEMBER], lane[FACTOR] = row, member[WORD_FACTOR if for_words else CLASS_FACTOR]
        lane[POSITION], lane[KNOWN] = place
        lane[PATH], lane[SYMBOL], lane[AT_ROOT] = (own, rank, word) if for_words else (0, own, own)
        at += 1
    return at


@inlined
def _blend(bits: Array, rows: Array, values: Array, lanes: Array, at: int) -> tuple[float, int]:
    """The ln p of the token whose lanes start `at`, and the next token's first lane."""
    total = log = 0.0
    for index in range(rows[0, MEMBERS]):
        member, log = rows[np.uint64(1 + index)], values[np.uint64(2 * index)]
        for _ in range(member[CLASSES] == 1, 2):
            log += log_probability(bits, rows, values, lanes[np.uint64(at)])
            at += 1
        share = values[np.uint64(2 * index + 1)]
        if share != 0:
            code = class_and_rank(bits, member, lanes[np.uint64(at - 1), AT_ROOT])
            log += share * (code == class_and_rank(bits, member, UNKNOWN))
        log = min(max(log, LEAST_LOG), 0.0)  # Damaged bits can give any value.
        if rows[0, MEMBERS] > 1:
            total += math.exp(log)
    if rows[0, MEMBERS] > 1:
        log = min(math.log(total), 0.0)
    return log, at


@inlined
def _run_tokens(
    bits: Array, rows: Array, lanes: Array, text: bytes, first: int, width: int, count: int
) -> int:
    """Run as many of `count` tokens as there are lanes for, and return how many that is.

    They follow one another from `first`; or if there is a `width`, each ends a row that wide.
    """
    used = done = 0
    while done < count and used + 2 * rows[0, MEMBERS] <= len(lanes):
        position = first + done * max(width, 1)
        word = token_at(text, position, rows[0, ALPHABET])
        place = position, width - 1 if width else position
        for row in range(1, 1 + rows[0, MEMBERS]):
            member = rows[np.uint64(row)]
            used = assign(lanes, used, member, row, place, word, class_and_rank(bits, member, word))
        done += 1
    run(bits, rows, lanes, used, text)
    return done


@kernel
def score_text(
    bits: Array, rows: Array, values: Array, lanes: Array, text: bytes, width: int, out: Array
) -> None:
    """ln p of each token but the first; or of the last in each row, if rows have a `width`."""
    done = 0
    while done < len(out):
        first, at = (done + 1) * width - 1 if width else done + 1, 0
        for _ in range(_run_tokens(bits, rows, lanes, text, first, width, len(out) - done)):
            out[done], at = _blend(bits, rows, values, lanes, at)
            done += 1


@exclusive_kernel
def history_scorer(
    bits: Array, rows: Array, values: Array, lanes: Array, history: bytes, first: int
) -> tuple[float, int, int]:
    """A `HistoryScorer`. All its callers share the lanes."""
    total, done, size, last, at = 0.0, first, len(history) // WIDTH, 0, 0
    while done < size:
        at = 0
        for _ in range(_run_tokens(bits, rows, lanes, history, done, 0, size - done)):
            last = at
            log, at = _blend(bits, rows, values, lanes, at)
            total, done = total + log, done + 1
    matched = 1
    for lane in lanes[last:at]:
        if lane[MATCHED] and lane[FACTOR] == rows[lane[MEMBER], WORD_FACTOR]:
            level = rows[level_row(lane[FACTOR], lane[MATCHED] - 1)]
            matched = max(matched, level[BACK] + 1 - level[BY_CLASS])
    is_over = size > first and token_at(history, size - 1, rows[0, ALPHABET]) == END
    return total, matched, size if is_over else max(size - rows[0, DEPTH], 0)
