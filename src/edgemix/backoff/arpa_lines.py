"""The lines of an ARPA file's sections, to and from bytes."""

import math

import numpy as np

from edgemix.base.arrays import END, Array
from edgemix.base.jit import inlined, kernel
from edgemix.corpus.scanner import is_blank

MOST_NUMBER_BYTES = 24
_TAB, _NEWLINE, _SPACE, _PLUS, _MINUS, _POINT, _ZERO, _BACKSLASH, _E = b"\t\n +-.0\\e"
_POWERS = 10.0 ** np.arange(23)  # A double holds these exactly, so a quotient rounds correctly.
_MOST_DIGITS = 15
_SIGNIFICANT, _MOST_DECIMALS = 7, 15


@inlined
def _past_blanks(text: Array, at: int) -> int:
    while text[np.uint64(at)] != _NEWLINE and is_blank(text[np.uint64(at)]):
        at += 1
    return at


@inlined
def _past_separators(text: Array, at: int) -> int:
    while text[np.uint64(at)] == _SPACE or text[np.uint64(at)] == _TAB:
        at += 1
    return at


@inlined
def _past_word(text: Array, at: int) -> int:
    """As in KenLM, a form feed or a vertical tab is part of a word."""
    while text[np.uint64(at)] > _SPACE or text[np.uint64(at)] not in (_SPACE, _TAB, _NEWLINE):
        at += 1
    return at


@inlined
def _digits(text: Array, at: int, value: int) -> tuple[int, int]:
    while _ZERO <= text[np.uint64(at)] <= _ZERO + 9:
        value = 10 * value + (text[np.uint64(at)] - _ZERO)
        at += 1
    return at, value


@inlined
def _number(text: Array, at: int) -> tuple[int, float]:
    """Where a field ends, and its value; NaN unless it is a short decimal number."""
    is_negative = text[at] == _MINUS
    start = at + is_negative
    at, value = _digits(text, start, 0)
    digits, decimals = at - start, 0
    if text[at] == _POINT:
        start = at + 1
        at, value = _digits(text, start, value)
        decimals = at - start
    digits += decimals
    if text[at] == _E and text[at + 1] == _MINUS:
        start = at + 2
        at, exponent = _digits(text, start, 0)
        decimals += exponent if 0 < at - start < 3 else len(_POWERS)
    if not is_blank(text[at]) or not 0 < digits <= _MOST_DIGITS or decimals >= len(_POWERS):
        return _past_word(text, at), math.nan
    return at, (-1.0 if is_negative else 1.0) * value / _POWERS[decimals]


@kernel
def parse(
    text: Array, at: int, stop: int, starts: Array, spans: Array, values: Array
) -> tuple[int, int]:
    """Read lines up to `stop`, a backslash or the arrays' end. Returns the place, and how many.

    Each gets its start, its words' spans and its two values. An odd line gets a NaN.
    """
    count = 0
    while at < stop and count < len(starts):
        at = _past_blanks(text, at)
        if text[at] == _BACKSLASH:
            break
        if text[at] != _NEWLINE:
            starts[count] = at
            at, log = _number(text, at)
            for word in range(spans.shape[1]):
                spans[count, word, 0] = at = _past_separators(text, at)
                log = math.nan if text[at] == _NEWLINE else log
                spans[count, word, 1] = at = _past_word(text, at)
            at, weight = _past_blanks(text, at), 0.0
            if text[at] != _NEWLINE:
                at, weight = _number(text, at)
                at = _past_blanks(text, at)
            while text[at] != _NEWLINE:
                at, log = at + 1, math.nan
            values[count, 0], values[count, 1] = log, weight
            count += 1
        at += 1
    return at, count


@inlined
def _put_number(out: Array, at: int, value: float) -> int:
    size, decimals = min(abs(value), _POWERS[_SIGNIFICANT]), 0
    while decimals < _MOST_DECIMALS and size * _POWERS[decimals] < _POWERS[_SIGNIFICANT - 1]:
        decimals += 1
    whole, ten = np.uint64(size * _POWERS[decimals] + 0.5), np.uint64(10)
    while decimals > 0 and whole % ten == 0:
        whole, decimals = whole // ten, decimals - 1
    if value < 0 and whole > 0:
        out[at] = _MINUS
        at += 1
    digits = decimals + 1
    while whole >= _POWERS[digits]:
        digits += 1
    at = place = at + digits + (decimals > 0)
    for digit in range(digits):
        if digit == decimals > 0:
            place -= 1
            out[place] = _POINT
        place -= 1
        out[place], whole = np.uint64(_ZERO) + whole % ten, whole // ten
    return at


@kernel
def lay_out(
    rows: Array, logs: Array, weights: Array, pool: Array, offsets: Array, out: Array
) -> int:
    """Write a line for each row, with a weight unless there are none. Returns the bytes used.

    `pool` holds the words, each with a space after it, and at last `<s>`.
    """
    at, order = 0, rows.shape[1]
    for index in range(len(rows)):
        at = _put_number(out, at, logs[index])
        out[at] = _TAB
        at += 1
        for column in range(order):
            word = rows[index, column]
            word = len(offsets) - 2 if word == END and column == 0 and order > 1 else word
            for place in range(offsets[word], offsets[word + 1]):
                out[np.uint64(at)] = pool[np.uint64(place)]
                at += 1
        if len(weights):
            out[at - 1] = _TAB
            at = _put_number(out, at, weights[index]) + 1
        out[at - 1] = _NEWLINE
    return at
