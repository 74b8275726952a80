"""Kernels that find words and sentence ends in UTF-8 bytes.

Each fills `spans` with a (start, stop) row for a word, or an empty span for a sentence's end,
and returns how many it wrote. `text` is followed by `PADDING`, so looking ahead needs no checks.
"""

import unicodedata
from functools import cache

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.jit import inlined, kernel

PADDING = b"\n" * 8

# Character classes. Those from LOWER to INVISIBLE continue a word.
SPACE, NEWLINE, LOWER, UPPER, DIGIT, MARK, INVISIBLE, STOP, WIDE_STOP, CLOSER, SYMBOL = range(11)
_CLASS_OF_CATEGORY = {
    **dict.fromkeys(["Zs", "Zl", "Zp", "Cc"], SPACE),
    **dict.fromkeys(["Lu", "Lt", "Lo", "Lm"], UPPER),  # a caseless letter may start a sentence
    **dict.fromkeys(["Nd", "Nl", "No"], DIGIT),
    **dict.fromkeys(["Mn", "Mc", "Me"], MARK),
    **dict.fromkeys(["Pe", "Pf"], CLOSER),
    "Ll": LOWER,
    "Cf": INVISIBLE,
}
_UNSPACED_SCRIPTS = ((0x3041, 0x30FF), (0x3400, 0x9FFF), (0xF900, 0xFAFF))  # kana and Han
_TABLE_SIZE = 0x20000  # Later planes hold mostly Han, so their characters stand alone.
_NEWLINE, _PERIOD, _COMMA, _APOSTROPHE, _CURLY_APOSTROPHE, _LESS = map(ord, "\n.,'\u2019<")


def _packed(word: str) -> int:
    return int.from_bytes(word.encode(), "big")


_ABBREVIATIONS = tuple(
    map(_packed, ["Mr", "Mrs", "Ms", "Dr", "Prof", "St", "Mt", "Jr", "Sr", "Gen", "Rev", "vs"])
)
_MARKERS = tuple(map(_packed, ["<s>", "</s>", "<unk>"]))


@cache
def character_classes() -> Array:
    """The class of each code point."""
    categories = map(unicodedata.category, map(chr, range(_TABLE_SIZE)))
    classes = np.array([_CLASS_OF_CATEGORY.get(name, SYMBOL) for name in categories], np.uint8)
    for first, last in _UNSPACED_SCRIPTS:
        script = classes[first : last + 1]
        script[script == UPPER] = SYMBOL
    special = {
        "\n": NEWLINE,
        "\u200b\ufeff": SPACE,
        "_": LOWER,
        ".!?\u2026\u061f\u0964": STOP,
        "\u3002\uff01\uff1f": WIDE_STOP,
        "\"'": CLOSER,
    }
    for characters, kind in special.items():
        classes[list(map(ord, characters))] = kind
    return classes


@inlined
def _emit(spans: Array, count: int, start: int, stop: int) -> int:
    spans[count, 0] = start
    spans[count, 1] = stop
    return count + 1


@kernel
def scan_tokenized(text: Array, length: int, spans: Array) -> int:
    """A sentence a line, and words between ASCII white space."""
    count = start = 0
    for at in range(length + 1):
        byte = text[at]
        # Always writing the span, and only sometimes keeping it, spares a mispredicted branch.
        blank = (byte == 32) | ((byte >= 9) & (byte <= 13))
        _emit(spans, count, start, at)
        count += blank & (at > start)
        start = at + 1 if blank else start
        if byte == _NEWLINE:
            count = _emit(spans, count, at, at)
    return count


@inlined
def _character(text: Array, at: int, classes: Array) -> tuple[int, int, int]:
    """The code point at `at`, its class, and where the next one starts."""
    point = int(text[at])
    if point < 0x80:
        return point, classes[point], at + 1
    width = 2 if point < 0xE0 else 3 if point < 0xF0 else 4
    point &= 0x7F >> width
    for offset in range(1, width):
        point = (point << 6) | (text[at + offset] & 0x3F)
    return point, classes[point] if point < _TABLE_SIZE else SYMBOL, at + width


@inlined
def _spells(text: Array, start: int, stop: int, words: tuple[int, ...]) -> bool:
    if stop - start > 5:
        return False
    packed = 0
    for at in range(start, stop):
        packed = (packed << 8) | text[at]
    return packed in words


@inlined
def _word_end(text: Array, at: int, classes: Array) -> tuple[int, bool]:
    """Where the word at `at` ends, and whether it is a lone letter."""
    last, letters = SPACE, 0
    while True:
        point, kind, after = _character(text, at, classes)
        if LOWER <= kind <= DIGIT:
            last = kind
            letters += 1
        elif kind not in (MARK, INVISIBLE):
            if kind == SPACE:
                break
            following = _character(text, after, classes)[1]
            in_number = point in (_PERIOD, _COMMA) and last == DIGIT and following == DIGIT
            elision = point in (_APOSTROPHE, _CURLY_APOSTROPHE) and following in (LOWER, UPPER)
            if not (in_number or elision):
                break
        at = after
    return at, letters == 1 and last != DIGIT


@inlined
def _symbol_end(text: Array, at: int, after: int, classes: Array) -> int:
    if text[at] == _LESS:
        for stop in range(at + 3, at + 6):
            if _spells(text, at, stop, _MARKERS):
                return stop
    while True:
        _, kind, following = _character(text, after, classes)
        if kind != MARK:
            return after
        after = following


@kernel
def scan_raw(text: Array, length: int, classes: Array, paragraphs: bool, spans: Array) -> int:
    """Split running text by the rules in docs/data.md."""
    count = at = 0
    stop_kind = SPACE  # STOP or WIDE_STOP while the sentence may be over
    spaced = blank_line = abbreviated = False
    while at < length:
        point, kind, after = _character(text, at, classes)
        if kind in (SPACE, NEWLINE, INVISIBLE):
            if kind == NEWLINE:
                if blank_line or not paragraphs:
                    count = _emit(spans, count, at, at)
                blank_line = True
            spaced = spaced or kind != INVISIBLE
            at = after
            continue
        trails_stop = kind in (STOP, WIDE_STOP) or (kind == CLOSER and not spaced)
        if stop_kind != SPACE and not trails_stop:
            if stop_kind == WIDE_STOP or (spaced and kind != LOWER):
                count = _emit(spans, count, at, at)
            stop_kind = SPACE
        if LOWER <= kind <= DIGIT:
            after, lone_letter = _word_end(text, at, classes)
            abbreviated = text[after] == _PERIOD and (
                lone_letter or _spells(text, at, after, _ABBREVIATIONS)
            )
        else:
            after = _symbol_end(text, at, after, classes)
            if kind in (STOP, WIDE_STOP) and not (abbreviated and point == _PERIOD):
                stop_kind = kind
            abbreviated = False
        count = _emit(spans, count, at, after)
        spaced = blank_line = False
        at = after
    return _emit(spans, count, at, at)
